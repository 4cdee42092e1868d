/** A name, quoted for DuckDB. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A string literal for DuckDB, where a parameter cannot be used. */
export function quoteText(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  // DuckDB's parser stops at a NUL character.
  return quoted.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

/** A literal for one file that DuckDB is to read. It takes every such path for a pattern. */
export const quotePath = (path: string): string => quoteText(path.replace(/[[*?]/g, '[$&]'));
