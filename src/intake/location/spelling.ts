const NOT_ASCII = /[^\0-\x7f]/;
/** Accents, Arabic and Hebrew vowel signs, and invisible marks. Other scripts need their combining characters. */
const OPTIONAL_MARKS = /[\u0300-\u036f]|[\u0591-\u05bd]|[\u064b-\u065f]|[\ufe00-\ufe0f]|[\u0640\u200b-\u200f]/g;
const PLAIN_LETTERS: Record<string, string> = {
  ...{ ı: 'i', ł: 'l', ø: 'o', đ: 'd', ß: 'ss', ə: 'a', ς: 'σ' },
  ...{ ة: 'ه', ى: 'ي', ی: 'ي', ک: 'ك' },
};
const VARIANT_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join('')}]`, 'g');
const SHORT_WORDS = new Map([
  ['saint', 'st'],
  ['fort', 'ft'],
  ['mount', 'mt'],
]);
const INSIDE_WORDS = /['’‘ʻ`]|\.(?<=\b[a-z]\.)(?=[a-z]\b)/g;
// A dash is a break only beside a space.
const WORD_OR_BREAK = /\p{L}[\p{L}\p{M}]*|[^\p{L}\d .-]+| -|- /gu;
const ASCII_WORD_OR_BREAK = /[a-z]+|[^a-z\d .-]+| -|- /g;
const STARTS_WITH_LETTER = /^\p{L}/u;

export const BREAK = ',';

/** Lower case, without accents or decorative alphabets. The gazetteer and profiles are both spelled this way. */
export function plainSpelling(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  const bare = text.normalize('NFKD').toLowerCase().replace(OPTIONAL_MARKS, '').normalize('NFC');
  return bare.replace(VARIANT_LETTER, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

/**
 * The words of a plainly spelled text, with `BREAK` for each mark that no name has inside it, such as a comma.
 * `u.s.a.` and `hawai'i` are one word each.
 */
export function wordsOf(plain: string): string[] {
  const words =
    plain.replace(INSIDE_WORDS, '').match(NOT_ASCII.test(plain) ? WORD_OR_BREAK : ASCII_WORD_OR_BREAK) ?? [];
  return words.map((word) => SHORT_WORDS.get(word) ?? (STARTS_WITH_LETTER.test(word) ? word : BREAK));
}
