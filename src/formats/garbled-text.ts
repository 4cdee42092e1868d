import { isUtf8 } from 'node:buffer';

/** The 256 characters of a one-byte encoding. Without `stream`, some releases of Node read windows-1252 as Latin-1. */
export function charactersOf(encoding: string): string {
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  return new TextDecoder(encoding).decode(bytes, { stream: true });
}

/** What UTF-8 looks like once Windows or a Mac has opened it in its own code page. */
const MISREADINGS = [
  {
    encoding: 'windows-1252',
    sign: /â[€\x80]|ð[Ÿ\x9f]|(?<![A-Z])[ÂÃ][^\0-\x7f]|(?:[ÐÑØÙ][^\0-\x7f]){2}|(?:[à-í][^\0-\x7f]{2}){2}/,
  },
  { encoding: 'macintosh', sign: /‚[Äúùö]|\uf8ffü|[√¬][^\0-\x7f]|‡[§•]/ },
].map((misreading) => ({ ...misreading, characters: '' }));

/** Undoes such a misreading, but only if every character of the text fits it. */
function undoMisreading(text: string): string {
  for (const misreading of MISREADINGS) {
    if (!misreading.sign.test(text)) continue;
    misreading.characters ||= charactersOf(misreading.encoding);
    const bytes = Array.from(text, (char) =>
      char < '\xa0' ? char.charCodeAt(0) : misreading.characters.indexOf(char),
    );
    if (!bytes.includes(-1) && isUtf8(Buffer.from(bytes))) return Buffer.from(bytes).toString();
  }
  return text;
}

const R_BYTES = /<[c-f][\da-f]>(?:<U\+00[89AB][\dA-F]>|<[89ab][\da-f]>)+/g;
const R_CHARACTER = /<U\+([\dA-F]{4}|000[\dA-F]{5})>/g;

/** R on Windows writes what its code page lacks as `<U+263A>`, and emoji byte by byte, or even half by half. */
function undoREscapes(text: string): string {
  return text
    .replace(R_BYTES, (run) => {
      const bytes = Buffer.from(run.replace(/<(?:U\+00)?|>/g, ''), 'hex');
      if (isUtf8(bytes)) return bytes.toString();
      const [lead, high = 0, low = 0] = bytes;
      return lead === 0xed && bytes.length === 3 ? String.fromCharCode(0xd000 | ((high & 63) << 6) | (low & 63)) : run;
    })
    .replace(R_CHARACTER, (_, hex: string) => String.fromCodePoint(Number.parseInt(hex, 16)));
}

/** Mends the damage that text takes on its way through R or a spreadsheet. */
export function mendGarbledText(text: string): string {
  return undoMisreading(text.includes('<') ? undoREscapes(text) : text);
}
