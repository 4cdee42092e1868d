import { extname } from 'node:path';
import type { Writable } from 'node:stream';
import { writeToStream, writeWholeFile } from '../common/destination.js';
import { UsageError } from '../common/errors.js';
import { quoteName } from '../common/sql-text.js';
import { EXPORT_FORMATS, type ExportFormat } from '../export/formats.js';
import { encodeExport } from '../export/index.js';
import { type FolderOptions, queryFolder } from './folder.js';

export interface FolderExport extends FolderOptions {
  /** By default the one that `path` ends in, or CSV when there is no path. */
  format?: ExportFormat;
  path?: string;
  /** Where the export goes when there is no path. */
  output: Writable & { isTTY?: boolean };
}

/** `what` is the name of a stream or table, or a query. */
export async function exportFolder(folder: string, what: string, options: FolderExport): Promise<void> {
  const { path, output, signal } = options;
  const format = options.format ?? formatOf(path);
  if (!path && output.isTTY && (format === 'xlsx' || format === 'parquet')) {
    throw new UsageError(`A terminal cannot show ${format}.`, `Name a file, as in --out posts.${format}.`);
  }
  const isName = /^[\p{L}\p{N}_.-]+$/u.test(what);
  const sql = isName ? `FROM ${what.split('.').map(quoteName).join('.')}` : what;
  await queryFolder(folder, sql, options, async (selection) => {
    const content = await encodeExport(selection, format);
    await (path ? writeWholeFile(content, path, signal) : writeToStream(content, output, signal));
  });
}

function formatOf(path: string | undefined): ExportFormat {
  if (!path) return 'csv';
  const ending = extname(path).slice(1).toLowerCase().replace('ndjson', 'jsonl');
  const format = EXPORT_FORMATS.find((candidate) => candidate === ending);
  if (format) return format;
  throw new UsageError(`The name ${path} does not tell the format.`, `Give --format ${EXPORT_FORMATS.join('|')}.`);
}
