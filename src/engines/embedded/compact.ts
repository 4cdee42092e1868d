import type { Table } from '../../sql/plan/entities.js';
import { stateName } from '../../store/relations.js';
import type { Flow } from './flow.js';

const BATCHES_BETWEEN = 64;

/**
 * Merges the partial results of the table that needs it most. One table at a time keeps every batch short, and
 * waiting until the rows have doubled keeps the work in proportion to the input.
 */
export async function compactOneTable({ transaction, ledger }: Flow): Promise<void> {
  const isDue = (table: Table): boolean => {
    const { newBatches, newRows, compactedRows } = ledger.stateOf(table);
    return (
      newBatches >= BATCHES_BETWEEN &&
      (newRows >= compactedRows || (table.window !== undefined && newBatches >= 16 * BATCHES_BETWEEN))
    );
  };
  const table = ledger.catalog
    .inOrder()
    .filter((entity) => entity.kind === 'table')
    .find(isDue);
  if (!table) return;

  const state = ledger.stateOf(table);
  const name = stateName(table.name);
  const touched = table.window
    ? `WINDOWEND IN (SELECT WINDOWEND FROM ${name} WHERE _offset > ${state.compactedOffset})`
    : 'true';
  await transaction.run(`
    CREATE TEMP TABLE compacted AS ${table.merged(`(FROM ${name} WHERE ${touched})`)};
    DELETE FROM ${name} WHERE ${touched}`);
  const compactedRows = await transaction.run(
    `INSERT INTO ${name} BY NAME FROM temp.compacted ORDER BY ${table.window ? 'WINDOWEND' : '_offset'}`,
  );
  await transaction.run('DROP TABLE temp.compacted');
  Object.assign(state, {
    compactedOffset: ledger.progressOf(table).lastOffset,
    compactedRows,
    newRows: 0,
    newBatches: 0,
  });
}
