// A report is the page's own cards, with their answers inside the file rather than on a server.
import type { PanelName, ParametersOf, ResultOf } from '../../api/panels.js';
import { REPORT_ELEMENT, type SavedReport } from '../../api/report.js';

const json = document.getElementById(REPORT_ELEMENT)?.textContent;
/** Undefined on the live page. */
export const savedReport: SavedReport | undefined = json ? JSON.parse(json) : undefined;

/** A report has one period and one set of filters, so most of a request's parameters make no difference. */
export function savedPanel<Name extends PanelName>(
  name: Name,
  asked: ParametersOf<Name>,
): { data?: ResultOf<Name>; error?: string; loading: boolean } {
  const isAsked = ([key, value]: [string, string]): boolean => (asked as Record<string, unknown>)[key] === value;
  const saved = savedReport?.panels.filter((panel) => panel.name === name) ?? [];
  const found = saved.find(({ parameters }) => Object.entries(parameters).every(isAsked)) ?? saved[0];
  if (!found) return { error: 'The report does not hold this.', loading: false };
  return { data: found.data as ResultOf<Name> | undefined, error: found.error, loading: false };
}
