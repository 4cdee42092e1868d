import { quoteName, quoteText } from '../common/sql-text.js';
import { asTable, describeColumns, type ResultColumn, type Selection } from './rows.js';

// The writer holds a whole row group for each thread, out of the memory that ingestion also uses.
const ROW_GROUP_SIZE = 16_384;

export interface ParquetTarget {
  path: string;
  /** Parquet has no 128-bit integers, and DuckDB would round them to doubles. They become this type instead. */
  hugeIntegersAs: 'VARCHAR' | 'DECIMAL(38, 0)';
}

/** Resolves to the columns that it selects, with the types that they had before they were written. */
export async function writeParquet(
  selection: Selection,
  { path, hugeIntegersAs }: ParquetTarget,
): Promise<ResultColumn[]> {
  const { session, parameters } = selection;
  const columns = await describeColumns(selection);
  const values = columns.map(({ name, type }) => {
    const written = type.replace(/\bUHUGEINT\b/g, 'VARCHAR').replace(/\bHUGEINT\b/g, hugeIntegersAs);
    return written === type ? quoteName(name) : `CAST(${quoteName(name)} AS ${written}) AS ${quoteName(name)}`;
  });
  await session.run(
    `COPY (SELECT ${values} FROM ${asTable(selection)})
     TO ${quoteText(path)} (FORMAT parquet, ROW_GROUP_SIZE ${ROW_GROUP_SIZE})`,
    parameters,
  );
  return columns;
}
