import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { SaxesParser } from 'saxes';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import yauzl from 'yauzl';
import { writeWholeFile } from '../../src/common/destination.js';
import { exportRows } from '../../src/export/index.js';
import { streamRows } from '../../src/export/rows.js';
import { encodeXlsx } from '../../src/export/xlsx.js';
import { Store } from '../../src/store/store.js';
import { tempFolder } from '../support/fixtures.js';

const ID = '1170000000000000123';
const AWKWARD = `SELECT '=1+1' AS formula, '@name' AS mention, ' -2' AS spaced, '${ID}' AS id, ${ID} AS number, -5 AS minus,
  'a' || chr(10) || '"b", <c>' AS lines, chr(27) || '_x0041_ 日本 🌊' AS odd, '' AS empty, NULL AS nothing, [1, 2] AS "2019"`;

let store;
beforeAll(async () => {
  store = await Store.inMemory();
});
afterAll(() => store.close());

const exported = async (sql, format, parameters = undefined) =>
  buffer(await exportRows(store, sql, { format, parameters }));

/** Each sheet's rows, as a strict XML parser reads them. */
async function readSheets(bytes) {
  const zip = await promisify(yauzl.fromBuffer)(bytes);
  const entries = [];
  await new Promise((resolve) => zip.on('entry', (entry) => entries.push(entry)).on('end', resolve));
  const sheets = [];
  for (const entry of entries) {
    const rows = [];
    let type;
    const parser = new SaxesParser();
    parser.on('opentag', ({ name, attributes }) => {
      if (name === 'row') rows.push([]);
      if (name === 'c') type = attributes.t;
    });
    parser.on('text', (content) => rows.at(-1)?.push(type === 'inlineStr' ? content : Number(content)));
    parser.write(await text(await promisify(zip.openReadStream.bind(zip))(entry))).close();
    if (entry.fileName.includes('worksheets/')) sheets.push(rows);
  }
  return sheets;
}

describe('exports', () => {
  it('keep text as text in CSV', async () => {
    expect((await exported(AWKWARD, 'csv')).toString()).toBe(
      '\ufeffformula,mention,spaced,id,number,minus,lines,odd,empty,nothing,2019\r\n' +
        `'=1+1,'@name,' -2,'${ID},'${ID},-5,"a\n""b"", <c>",\\u001b_x0041_ 日本 🌊,"",,"[1,2]"\r\n`,
    );
  });

  it('keep every value exact in JSON lines', async () => {
    expect((await exported(AWKWARD, 'jsonl')).toString()).toBe(
      `{"formula":"=1+1","mention":"@name","spaced":" -2","id":"${ID}","number":${ID},"minus":-5,` +
        '"lines":"a\\n\\"b\\", <c>","odd":"\\u001b_x0041_ 日本 🌊","empty":"","nothing":null,"2019":[1,2]}\n',
    );
  });

  it('keep text as text in XLSX', async () => {
    const [[, row]] = await readSheets(await exported(AWKWARD, 'xlsx'));
    expect(row).toEqual(['=1+1', '@name', ' -2', ID, ID, -5, 'a\n"b", <c>', '_x001B__x005F_x0041_ 日本 🌊', '[1,2]']);
  });

  it.each([
    [0, [1]],
    [3000, [3001]],
    [6001, [3001, 3001, 2]],
  ])('spread %i rows over sheets', async (count, lengths) => {
    const bytes = await store.read(async (session) => {
      const rows = await streamRows({ session, sql: `FROM range(${count})`, scratchFolder: store.scratchFolder });
      return buffer(encodeXlsx(rows, 3000));
    });
    const sheets = await readSheets(bytes);
    expect(sheets.map((rows) => rows.length)).toEqual(lengths);
    expect(sheets.flatMap((rows) => rows.slice(1).flat())).toEqual([...Array(count).keys()]);
  });

  it('refuse a cell that a spreadsheet would cut short', async () => {
    await expect(exported("SELECT repeat('x', 40000)", 'xlsx')).rejects.toThrow('Cell A2 has 40000 characters');
  });

  it('keep types and sums exact in Parquet', async () => {
    const path = join(store.scratchFolder, 'back.parquet');
    writeFileSync(path, await exported(`SELECT sum(${ID}) AS total, $1 AS time, ['=a'] AS list`, 'parquet', [1.7e12]));
    expect(await store.rows(`SELECT total::VARCHAR AS total, time, list FROM '${path}'`)).toEqual([
      { total: ID, time: 1.7e12, list: ['=a'] },
    ]);
  });

  it.each(['csv', 'jsonl', 'xlsx', 'parquet'])(
    'take epoch times as parameters, and fail rather than end early, in %s',
    async (format) => {
      const sql = "SELECT CASE WHEN range + $1 = 1700000150000 THEN error('late') END FROM range(200000)";
      await expect(exported(sql, format, [1.7e12])).rejects.toThrow('late');
    },
  );
});

it('leaves an older file as it was when the export fails', async () => {
  const folder = tempFolder();
  const path = join(folder, 'posts.csv');
  writeFileSync(path, 'old');
  async function* failing() {
    yield 'new';
    throw new Error('broken');
  }
  await expect(writeWholeFile(failing(), path)).rejects.toThrow('broken');
  expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['posts.csv'], 'old']);
});
