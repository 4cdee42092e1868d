import { describe, expect, it } from 'vitest';
import { delimitedRows } from '../../src/formats/delimited.js';
import { toUtf8 } from '../../src/formats/encodings.js';
import { mendGarbledText } from '../../src/formats/garbled-text.js';
import { parseLiteral } from '../../src/formats/literals.js';
import { readTable } from '../../src/formats/table.js';
import { csv, seeded } from '../sources/files/support.js';
import { tempFile } from '../support/fixtures.js';
import { workbook } from './archives.js';

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

async function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

const rowsOf = (content) => all(readTable(tempFile('table', content)));

describe('readTable', () => {
  it.each([
    ['CSV under a title', 'My labels\n\nlabel,text\ngood,"Nice, ""very"""\nbad,Awful\n'],
    ['TSV', 'label\ttext\ngood\tNice, "very"\nbad\tAwful\n'],
    ['JSON lines', '{"label":"good","text":"Nice, \\"very\\""}\n{"label":"bad","text":"Awful"}\n'],
    [
      'a workbook',
      workbook({
        Sheet: [
          ['label', 'text'],
          ['good', 'Nice, "very"'],
          ['bad', 'Awful'],
        ],
      }),
    ],
  ])('reads %s', async (_, content) => {
    expect(await rowsOf(content)).toMatchObject([
      { header: ['label', 'text'], cells: ['good', 'Nice, "very"'] },
      { header: ['label', 'text'], cells: ['bad', 'Awful'] },
    ]);
  });

  it('keeps the first row of a table with no header', async () => {
    expect(await rowsOf('0,Awful\n4,Nice\n')).toMatchObject([
      { line: 1, header: undefined, cells: ['0', 'Awful'] },
      { line: 2 },
    ]);
  });

  it('says what a file is instead', () => expect(rowsOf('%PDF-1.7')).rejects.toThrow('is a PDF document'));
});

describe('separated text', () => {
  it('gives back any cells that were written, however the bytes are cut', async () => {
    const random = seeded(2);
    const text = () =>
      `a${Array.from({ length: random(12) }, () => ['"', ',', ';', '\n', '\r\n', ' ', 'é', '🐟', '\\', 'word'][random(10)]).join('')}`;
    const rows = Array.from({ length: 4000 }, () => [text(), text(), text()]);
    const bytes = Buffer.from(csv(rows));
    for (const size of [997, bytes.length]) {
      expect((await all(delimitedRows(inChunks(bytes, size)))).flat().map(({ cells }) => cells)).toEqual(rows);
    }
  });

  it.each([
    ['bare quotes', '2,"He said "hi", then left",x', 'He said "hi", then left'],
    ['backslashes', '2,"He said \\"hi\\",twice",x', 'He said "hi",twice'],
    ['a quote that starts an unquoted cell', '2,"Hi" he said,x', '"Hi" he said'],
  ])('reads %s', async (_, row, text) => {
    const rows = await rowsOf(`n,text,end\n1,a,x\n${row}\n3,c,x\n`);
    expect(rows.map(({ cells }) => cells[1])).toEqual(['a', text, 'c']);
  });

  it('loses only the row that was cut off', async () => {
    const rows = await rowsOf('n,text,end\n1,"two\nlines",x\n2,"cut\noff\n3,"c, d",x\n4,e,x\n');
    expect(rows.map(({ line, problem }) => [line, problem !== undefined])).toEqual([
      [2, false],
      [4, true],
      [6, false],
      [7, false],
    ]);
  });
});

describe('encodings', () => {
  const decode = async (bytes, options = {}, size = 1000) =>
    Buffer.concat(await all(toUtf8(inChunks(bytes, size), options))).toString();
  const text = 'text\ncafé 🐟';

  it.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16 with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16 without one', Buffer.from(text, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-8 with a stray byte', Buffer.concat([Buffer.from('text\ncafé ', 'latin1'), Buffer.from('🐟')])],
  ])('reads %s a byte at a time', async (_, bytes) => expect(await decode(bytes, {}, 1)).toBe(text));

  it.each([
    ['windows-1252', 'Don’t say “déjà vu”… it’s 5 €', 'RG9uknQgc2F5IJNk6WrgIHZ1lIUgaXSScyA1IIA='],
    [
      'windows-1250',
      'Dzisiaj była piękna pogoda, może jutro też będzie ciepło',
      'RHppc2lhaiBiebNhIHBp6mtuYSBwb2dvZGEsIG1vv2UganV0cm8gdGW/IGLqZHppZSBjaWVws28=',
    ],
    [
      'windows-1254',
      'Bugün hava çok sıcak, yarın dışarı çıkalım',
      'QnVn/G4gaGF2YSDnb2sgc/1jYWssIHlhcv1uIGT9/mFy/SDn/WthbP1t',
    ],
    [
      'windows-1251',
      'Сегодня хорошая погода, и мы пошли гулять в парк',
      '0eXj7uTt/yD17vDu+OD/IO/u4+7k4Cwg6CDs+yDv7vjr6CDj8+v/8vwg4iDv4PDq',
    ],
    ['shift_jis', '今日はとても良い天気です', 'jaGT+oLNgsaCxILgl8eCopNWi0OCxYK3'],
    ['euc-jp', '今日はとても良い天気です', 'uqPG/KTPpMikxqTizsmkpMW3taSkx6S5'],
    ['euc-kr', '오늘은 날씨가 정말 좋네요', 'v8C0w8C6ILOvvr6woSDBpLi7IMHBs9e/5A=='],
    ['gbk', '今天天气真好，我们一起去公园', 'vfHM7MzsxvjV5rrDo6zO0sPH0rvG8MiluavUsA=='],
    ['big5', '今天天氣真好，我們一起去公園', 'pLWk0aTRrvCvdaZuoUGn2q3MpECwX6VopL226Q=='],
  ])('recognises %s', async (name, expected, base64) => {
    const guesses = [];
    expect(await decode(Buffer.from(base64, 'base64'), { onGuess: (guess) => guesses.push(guess) })).toBe(expected);
    expect(guesses).toEqual([name]);
  });

  it('takes the encoding that it is told', async () => {
    expect(await decode(Buffer.from([0x63, 0x61, 0x66, 0x8e]), { encoding: 'macintosh' })).toBe('café');
  });

  it.each([
    ['cafÃ© donâ€™t', 'café don’t'],
    ['caf√© don‚Äôt', 'café don’t'],
    ['<U+263A> <f0><U+009F><U+0090><U+009F> <ed><U+00A0><U+00BD><ed><U+00B0><U+009F>', '☺ 🐟 🐟'],
    ['l’école, IRMÃ… √2 <3', 'l’école, IRMÃ… √2 <3'],
  ])('mends %s', (garbled, mended) => expect(mendGarbledText(garbled)).toBe(mended));
});

describe('parseLiteral', () => {
  it("reads Python's spelling", () => {
    const literal = `{'id': 1746842145915912193, u'a': [None, True, (1.5, -2e3),], 'b': "it's \\U0001f41f", 'c': b'caf\\xc3\\xa9', 'd': datetime.datetime(2024, 1, 5, 9, 3, tzinfo=tzutc())}`;
    expect(parseLiteral(literal)).toEqual({
      id: '1746842145915912193',
      a: [null, true, [1.5, -2000]],
      b: "it's 🐟",
      c: 'café',
      d: '2024-01-05T09:03:00Z',
    });
  });

  it.each(["{'a': 'cut", '{a b}', 'f(('])('refuses %s', (literal) => expect(parseLiteral(literal)).toBeUndefined());
});
