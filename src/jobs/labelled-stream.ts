import { randomUUID } from 'node:crypto';
import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import { WarbleError } from '../common/errors.js';
import { formatCount } from '../common/format.js';
import { toJson } from '../common/json.js';
import { quoteText } from '../common/sql-text.js';
import type { Engine } from '../engines/engine.js';
import { toRecordBatch } from '../engines/records.js';
import { LABELLED_TOPIC } from '../post/topics.js';
import type { Progress } from '../sentiment/progress.js';
import type { Dataset } from '../sentiment/training/example.js';
import type { Store } from '../store/store.js';

const SHAPE = { upload: 'VARCHAR', text: 'VARCHAR', label: 'VARCHAR' };
const UPLOAD_BATCH = 20_000;
const INSERT_JSON = `INSERT INTO labelled SELECT unnest(from_json($1, ${quoteText(toJson([SHAPE]))}), recursive := true)`;

/** Sends labelled texts to the topic. An upload is named `FILE@TIME`, which tells it from an earlier one of that file. */
export async function upload(engine: Engine, datasets: readonly Dataset[], progress: Progress): Promise<void> {
  const time = Date.now();
  for (const { name, examples } of datasets) {
    const id = `${name}@${new Date(time).toISOString()}`;
    for await (const slice of progress.slices(`Sending ${name}`, examples, UPLOAD_BATCH)) {
      const records = slice.map(({ text, label }) => ({ key: name, time, value: { upload: id, text, label } }));
      await engine.publish({ topic: LABELLED_TOPIC, records: toRecordBatch(records, SHAPE) });
    }
  }
}

/**
 * Consumes the topic from its start into a Parquet file in the data folder, and resolves to that file.
 * Of the uploads that share a file name only the last is taken, so sending a corrected file replaces the old one.
 */
export async function collectUploads(
  { engine, store }: { engine: Engine; store: Store },
  names: readonly string[],
  progress: Progress,
): Promise<string> {
  await store.write((session) =>
    session.run('CREATE OR REPLACE TEMP TABLE labelled (upload VARCHAR, text VARCHAR, label VARCHAR)'),
  );
  await consume(engine, store, progress);

  const partial = join(store.scratchFolder, 'labelled.parquet');
  await store.write(async (session) => {
    await session.run(`CREATE OR REPLACE TEMP TABLE uploads AS
      SELECT regexp_replace(upload, '@[0-9T:.-]+Z$', '') AS name, max(upload) AS upload, count(DISTINCT upload) AS times
      FROM labelled GROUP BY 1`);
    const found = await session.rows<{ name: string; times: number }>('FROM uploads ORDER BY name');
    refuseMissing(
      names,
      found.map(({ name }) => name),
    );
    for (const { name, times } of found) {
      if (times > 1) progress.log.info(`${name} was uploaded ${times} times, and only the last counts.`);
    }
    const chosen = names.length > 0 ? `WHERE name IN (${names.map(quoteText)})` : '';
    await session.run(`
      COPY (FROM labelled WHERE upload IN (SELECT upload FROM uploads ${chosen}) ORDER BY rowid)
        TO ${quoteText(partial)} (FORMAT parquet);
      DROP TABLE labelled;
      DROP TABLE uploads`);
  });
  const path = join(store.folder, `${LABELLED_TOPIC}.parquet`);
  await rename(partial, path);
  return path;
}

async function consume(engine: Engine, store: Store, progress: Progress): Promise<void> {
  let count = 0;
  const job = engine.subscribe({
    // A new name starts at the first record, and shares none with another training.
    name: `training-${randomUUID()}`,
    topic: LABELLED_TOPIC,
    columns: ['UPLOAD', 'TEXT', 'LABEL'],
    async handle(rows) {
      const records = rows.map(({ UPLOAD, TEXT, LABEL }) => ({ upload: UPLOAD ?? '', text: TEXT, label: LABEL }));
      await store.write((session) => session.run(INSERT_JSON, [toJson(records)]));
      count += rows.length;
      await progress.tick(`Reading ${LABELLED_TOPIC}: ${formatCount(count)} rows`);
      return undefined;
    },
  });
  try {
    await job.drain();
  } finally {
    await job.stop();
  }
  progress.signal.throwIfAborted();
}

function refuseMissing(wanted: readonly string[], found: readonly string[]): void {
  if (found.length === 0) {
    throw new WarbleError(`The topic ${LABELLED_TOPIC} is empty.`, 'Send it labelled files with "warble upload".');
  }
  const missing = wanted.find((name) => !found.includes(name));
  if (missing !== undefined)
    throw new WarbleError(`No upload is named ${missing}.`, `Choose from: ${found.join(', ')}.`);
}
