import { LABEL_COLUMN, LABELS, TEXT_COLUMN } from '../sentiment/files/settings.js';
import type { FileOptions } from '../sentiment/files/tables.js';
import { Progress } from '../sentiment/progress.js';
import { ENCODING } from '../sources/files/settings.js';
import type { WorkspaceContext } from './workspace.js';

/** What the sentiment commands take to describe a file of texts, and one of labelled texts. */
export const TEXT_FILE_SETTINGS = [TEXT_COLUMN, ENCODING];
export const LABELLED_FILE_SETTINGS = [...TEXT_FILE_SETTINGS, LABEL_COLUMN, LABELS];

export function fileOptionsOf({ settings, monitor, signal }: WorkspaceContext): FileOptions {
  return {
    textColumn: settings.get(TEXT_COLUMN),
    labelColumn: settings.get(LABEL_COLUMN),
    labels: settings.get(LABELS),
    encoding: settings.get(ENCODING),
    progress: new Progress(monitor.log, signal),
  };
}
