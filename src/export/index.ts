import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Content } from '../common/destination.js';
import type { Parameters } from '../store/session.js';
import type { Store } from '../store/store.js';
import { encodeCsv, SPREADSHEET_CSV } from './csv.js';
import type { ExportFormat } from './formats.js';
import { encodeJsonLines } from './json.js';
import { writeParquet } from './parquet.js';
import { withPseudonyms } from './pseudonymous-rows.js';
import { Pseudonyms } from './pseudonyms.js';
import { interruptibly, type Selection, streamRows } from './rows.js';

const ENCODERS: Record<ExportFormat, (selection: Selection) => Promise<Content>> = {
  csv: async (selection) => encodeCsv(await streamRows(selection), SPREADSHEET_CSV),
  jsonl: async (selection) => encodeJsonLines(await streamRows(selection)),
  xlsx: async (selection) => (await import('./xlsx.js')).encodeXlsx(await streamRows(selection)),
  // The file stays in the scratch folder, which goes when its owner is done.
  async parquet(selection) {
    const path = join(selection.scratchFolder, `${randomUUID()}.parquet`);
    await writeParquet(selection, { path, hugeIntegersAs: 'DECIMAL(38, 0)' });
    return createReadStream(path);
  },
};

/** The bytes of a file that holds the selection's rows. They are made as they are read. */
export const encodeExport = (selection: Selection, format: ExportFormat): Promise<Content> =>
  ENCODERS[format](selection);

export interface ExportOptions {
  format: ExportFormat;
  /** With one, the rows have pseudonyms. */
  pseudonymKey?: string;
  signal?: AbortSignal;
}

/** Exports Warble's own SQL, which is not checked. A user's goes through `exportQuery`. */
export function exportRows(
  store: Store,
  sql: string,
  { format, parameters, pseudonymKey, signal }: ExportOptions & { parameters?: Parameters },
): Promise<Readable> {
  return spool(store, (path, scratchFolder) =>
    store.read((session) =>
      interruptibly(session, signal, async () => {
        const stored = { session, sql, parameters, scratchFolder };
        const selection = pseudonymKey ? await withPseudonyms(stored, new Pseudonyms(pseudonymKey)) : stored;
        const content = await encodeExport(selection, format);
        await pipeline(content, createWriteStream(path), { signal });
      }),
    ),
  );
}

/**
 * Has `write` make a file in a folder of its own, and then reads it out. So a failure comes before the first byte, and
 * a slow download holds no transaction open.
 */
export async function spool(store: Store, write: (path: string, folder: string) => Promise<void>): Promise<Readable> {
  const folder = await mkdtemp(join(store.scratchFolder, 'export-'));
  try {
    const path = join(folder, 'export');
    await write(path, folder);
    return (await open(path)).createReadStream();
  } finally {
    // The open file outlives its name. Where it cannot, it goes with the scratch folder.
    await rm(folder, { recursive: true, force: true }).catch(() => undefined);
  }
}
