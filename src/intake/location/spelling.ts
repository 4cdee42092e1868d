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

/** Lower case, without accents or decorative alphabets. The gazetteer and profiles are both spelled this way. */
export function plainSpelling(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  const bare = text.normalize('NFKD').toLowerCase().replace(OPTIONAL_MARKS, '').normalize('NFC');
  return bare.replace(VARIANT_LETTER, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

/** The words of a plainly spelled text. `u.s.a.` and `hawai'i` are one word each. */
export function wordsOf(plain: string): string[] {
  const words = plain.replace(/['’‘ʻ`]|(?<=\b[a-z])\.(?=[a-z]\b)/g, '').match(/[\p{L}\p{M}]+/gu) ?? [];
  return words.map((word) => SHORT_WORDS.get(word) ?? word);
}
