/** The fields of the first line of some CSV. Throws if a quote is out of place. */
export function splitDelimited(text: string, delimiter: string): string[] {
  const fields: string[] = [];
  const quoted = /"([^"]*(?:""[^"]*)*)"/y;
  const endsField = (at: number): boolean => at >= text.length || `${delimiter}\r\n`.includes(text.charAt(at));
  for (let at = 0; ; at++) {
    if (text[at] === '"') {
      quoted.lastIndex = at;
      const content = quoted.exec(text)?.[1];
      at = quoted.lastIndex;
      if (content === undefined || !endsField(at)) throw new SyntaxError('a quote is out of place');
      fields.push(content.replaceAll('""', '"'));
    } else {
      const start = at;
      while (!endsField(at)) at++;
      fields.push(text.slice(start, at));
    }
    if (text[at] !== delimiter) return fields;
  }
}

/** Quotes what Apache Commons CSV quotes. */
export function joinDelimited(fields: readonly (string | null)[], delimiter: string): string {
  const needsQuotes = (field: string, index: number): boolean =>
    (index === 0 && !/^[0-9A-Za-z]/.test(field)) ||
    (field !== '' && (field.charAt(0) <= '#' || field.slice(-1) <= ' ')) ||
    field.includes(delimiter) ||
    /["\r\n]/.test(field);
  return fields
    .map((field, index) =>
      field !== null && needsQuotes(field, index) ? `"${field.replaceAll('"', '""')}"` : (field ?? ''),
    )
    .join(delimiter);
}
