import { quoteName } from '../common/sql-text.js';
import type { ResultColumn } from '../export/rows.js';
import type { Session } from '../store/session.js';

/** A table or view of the store. */
export interface CatalogTable {
  database: string;
  schema: string;
  name: string;
  columns: ResultColumn[];
}

export const qualifiedName = ({ schema, name }: CatalogTable): string => `${quoteName(schema)}.${quoteName(name)}`;

export function readCatalog(session: Session): Promise<CatalogTable[]> {
  return session.rows<CatalogTable>(
    `SELECT database_name AS database, schema_name AS schema, table_name AS name,
            list({name: column_name, type: data_type} ORDER BY column_index) AS columns
     FROM duckdb_columns() WHERE database_name = current_database() AND NOT internal
     GROUP BY ALL ORDER BY schema, name`,
  );
}
