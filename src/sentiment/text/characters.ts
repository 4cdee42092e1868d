export const SPACE = 0;
export const LOWER = 1;
export const UPPER = 2;
export const DIGIT = 3;
export const PICTURE = 4;
export const OTHER = 5;
/** Accents, joiners and skin tones, which change nothing that matters here. */
export const IGNORED = 6;

const PLAIN_FORMS: Record<string, string> = { '‘': "'", '’': "'", '`': "'", '´': "'", '“': '"', '”': '"' };

function inspect(code: number): number {
  const original = String.fromCodePoint(code);
  const pack = (kind: number, folded = original): number => ((folded.codePointAt(0) ?? 0) << 3) | kind;
  if (/[\p{M}\p{Cf}\p{Emoji_Modifier}]/u.test(original)) return pack(IGNORED);
  if (/[\s\p{Cc}]/u.test(original)) return pack(SPACE, ' ');
  if (/\p{Extended_Pictographic}|[♡☆]/u.test(original)) return pack(PICTURE);
  // Hangul syllables would fall apart into their letters.
  const parts = /\p{Script=Hangul}/u.test(original) ? original : original.normalize('NFKD');
  const [plain = original] = PLAIN_FORMS[original] ?? parts;
  if (/\p{L}/u.test(plain)) return pack(plain === plain.toLowerCase() ? LOWER : UPPER, plain.toLowerCase());
  return pack(/\p{Nd}/u.test(plain) ? DIGIT : OTHER, plain);
}

const known = new Int32Array(0x20000);

/** A character's kind, and its plain lower-case form (é and 𝐄 are both e). Take them apart with `kindOf` and `foldedOf`. */
export function describe(code: number): number {
  if (code >= known.length) return (code << 3) | (code >= 0xe0000 ? IGNORED : LOWER);
  known[code] ||= inspect(code);
  return known[code] ?? 0;
}

export const kindOf = (description: number): number => description & 7;
export const foldedOf = (description: number): number => description >> 3;

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", '#39': "'", nbsp: ' ' };
const ESCAPE = /&(amp|lt|gt|quot|apos|#39|nbsp);|\\u([0-9a-fA-F]{4})/g;

/** Undoes the HTML and `\u2019` escapes that saved posts are full of. */
export function undoEscapes(text: string): string {
  if (!text.includes('&') && !text.includes('\\')) return text;
  return text.replace(ESCAPE, (_, name?: string, hex?: string) =>
    name ? (ENTITIES[name] ?? '') : String.fromCharCode(Number.parseInt(hex ?? '', 16)),
  );
}
