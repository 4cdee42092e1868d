// Controls, and the marks that reorder or break a line. A terminal would act on them instead of showing them.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const UNPRINTABLE_IN_LINES = new RegExp(`(?!\\t|\\r?\\n)${UNPRINTABLE.source}`, 'gu');
const SHORT: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

const spell = (character: string): string =>
  SHORT[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Spells out control characters as JSON does, so JSON text keeps its meaning. */
export const printableLine = (text: string): string => text.replace(UNPRINTABLE, spell);

/** The same, but keeps tabs and line ends. */
export const printableLines = (text: string): string => text.replace(UNPRINTABLE_IN_LINES, spell);
