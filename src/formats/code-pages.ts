// Guesses the code page of text that is not Unicode. The bytes are handled as a Latin-1 string throughout.

export const WESTERN = 'windows-1252';

export const UTF8_CHARACTER =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]|\xf0[\x90-\xbf][\x80-\xbf]{2}/g;

/** Runs of each two-byte encoding's everyday characters. On a tie the first wins, so narrower sets come first. */
const EAST_ASIAN: [string, RegExp][] = [
  ['shift_jis', /(?:[\x81-\x83\x88-\x9f][\x40-\xfc]){2,}/],
  ['euc-kr', /(?:[\xa1\xa3\xb0-\xc8][\xa1-\xfe]|\xa4[\xa1-\xd3])+/],
  ['euc-jp', /(?:[\xa1\xa4\xa5\xb0-\xcf][\xa1-\xfe])*[\xa4\xa5][\xa1-\xfe](?:[\xa1\xa4\xa5\xb0-\xcf][\xa1-\xfe])*/],
  ['gbk', /(?:[\xa1\xa3\xb0-\xd7][\xa1-\xfe])+/],
  ['big5', /(?:[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]){2,}/],
];

/** Letters of other Latin alphabets, which in the Western code page would be odd in the middle of a word. */
const OTHER_LATIN: [string, RegExp][] = [
  ['windows-1250', /(?<=[a-z])[\x9a\x9e\x9f\xb3\xb9\xbf\xec](?=[a-z])/g],
  ['windows-1254', /(?<=[a-z])[\xfd\xfe]/g],
];

const OTHER_ALPHABETS = /^(?:windows-(?:125[1356]|874)|KOI8-R|ISO-8859-[5-8])$/;
const LONGEST_WORD = 200;
const MOST_WORDS = 2000;

export async function guessCodePage(bytes: Buffer): Promise<string> {
  const words = bytes.toString('latin1').match(/[\x40-\xff]+/g) ?? [];
  const sample = words
    .filter((word) => /[\x80-\xff]/.test(word))
    .slice(0, MOST_WORDS)
    .map((word) => word.slice(0, LONGEST_WORD))
    .join(' ');
  const countHigh = (text: string): number => text.replace(/[^\x80-\xff]/g, '').length;
  const shareOf = (pattern: RegExp): number =>
    countHigh([...sample.matchAll(pattern)].map((match) => match.at(-1)).join('')) / countHigh(sample);
  if (shareOf(UTF8_CHARACTER) > 2 / 3) return WESTERN;

  // The second half of each pattern steps over a rarer character whole, so as not to lose the pairing.
  const [best] = EAST_ASIAN.map(([name, run]) => ({
    name,
    share: shareOf(new RegExp(`(${run.source})|[\\x81-\\xfe][\\x40-\\xfe]`, 'g')),
  })).sort((a, b) => b.share - a.share);
  if (best && best.share >= 0.85) return best.name;

  // Accents sit alone among plain letters, where another alphabet fills whole words.
  if (shareOf(/[\xc0-\xff]{3,}/g) < 1 / 2) return OTHER_LATIN.find(([, odd]) => shareOf(odd) > 1 / 8)?.[0] ?? WESTERN;
  const { analyse } = await import('chardet');
  const match = analyse(Buffer.from(sample, 'latin1')).find(({ name }) => OTHER_ALPHABETS.test(name));
  return match?.name.toLowerCase() ?? 'windows-1251';
}
