// What a report holds. The page imports this file, so it must stay free of libraries.
import type { PanelName } from './panels.js';
import type { Scope } from './scope.js';
import type { SEARCH_KEYS } from './search.js';

/** With searches, the report compares them too. */
export interface ReportOptions extends Scope, Partial<Record<(typeof SEARCH_KEYS)[number], string>> {
  title?: string;
  /** An IANA name. The default is UTC. */
  zone?: string;
}

/** A panel's answer, or why it has none. It stands for every request that has its `parameters`. */
export interface SavedPanel {
  name: PanelName;
  parameters: Record<string, string>;
  data?: unknown;
  error?: string;
}

export interface SavedReport {
  options: ReportOptions;
  panels: SavedPanel[];
  pseudonyms: boolean;
  /** The models that scored the period's posts, the most used first. */
  models: string[];
  version: string;
  madeAt: number;
}

/** The id of the element that holds a `SavedReport` as JSON. */
export const REPORT_ELEMENT = 'report';
