// The process that fills a copy of the store. See `copy.ts`.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { messageOf } from '../../common/errors.js';
import { attach, openDatabase, TUNING } from '../database.js';
import type { CopyTask } from './copy.js';

async function fill({ copyFile, layoutFile, tables, memoryMb }: CopyTask): Promise<void> {
  const instance = await openDatabase(copyFile, 'spill', { memoryMb });
  const connection = await instance.connect();
  // Without dictionaries the copy could be larger than the store, and than the room that was checked for.
  await connection.run(TUNING.bulk);
  await connection.run(`${attach(layoutFile, 'layout', true)}; COPY FROM DATABASE layout TO store (SCHEMA)`);
  for (const { name, file, select } of tables) {
    await connection.run(`INSERT INTO store.${name} ${select}`);
    rmSync(file);
  }
  await connection.run('CHECKPOINT store');
  connection.closeSync();
  instance.closeSync();
}

// An ordinary exit would wait for DuckDB's statement to end.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
const [task] = (await once(process, 'message')) as [CopyTask];
try {
  await fill(task);
} catch (error) {
  process.stderr.write(messageOf(error));
  process.exitCode = 1;
}
process.channel?.unref();
