import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readLabelled } from '../../src/sentiment/files/labelled.js';
import { parseMeanings } from '../../src/sentiment/files/labels.js';
import { tempFile } from '../support/fixtures.js';
import { testProgress } from './support.js';

async function read(content, options = {}) {
  const progress = testProgress();
  const { examples } = await readLabelled(tempFile('labels.csv', content), { progress, ...options });
  return { rows: examples.map(({ label, text }) => `${label}: ${text}`), messages: progress.messages };
}

const BOTH = ['negative: a sad café', 'positive: a fine day'];
const original = (label, text) => `"${label}","1467","Mon Apr 06 22:19:45 PDT 2009","NO_QUERY","someone","${text}"\n`;

describe('labelled files', () => {
  it.each([
    ["Sentiment140's layout", Buffer.from(original(0, 'a sad café') + original(4, 'a fine day'), 'latin1')],
    ['that layout from a spreadsheet', original('0.0', 'a sad café') + original('4.00E+00', 'a fine day')],
    ['a header', 'label,text\nnegative,a sad café\npositive,a fine day\n'],
    ['no header', 'negative,a sad café\npositive,a fine day\n'],
    ['no header, and numbers', 'a sad café\t0\na fine day\t1\n'],
    ['a title, semicolons and capitals', 'My labels\n\nTweet;Sentiment\na sad café; NEG\na fine day;Positive\n'],
    ['unknown names', 'id,words,mood\n1,a sad café,negative\n2,a fine day,positive\n'],
    ['look-alike columns', 'x_sentiment,x_sentiment_gold,retweet,text\nneg,,0,a sad café\npos,,1,a fine day\n'],
    ['decimal labels', 'text,label\na sad café,-1.0\na fine day,1.0\n'],
    ['gzipped JSON lines', gzipSync('{"text":"a sad café","label":0}\n{"text":"a fine day","label":4}\n')],
    ['UTF-16', Buffer.from('\ufefftext\tlabel\r\na sad café\tnegative\r\na fine day\tpositive\r\n', 'utf16le')],
  ])('reads %s', async (_, content) => expect((await read(content)).rows).toEqual(BOTH));

  it.each(['0 1 2', '0 2 4', '-1 0 1'])('knows the scale %s, and says so', async (scale) => {
    const labels = scale.split(' ');
    const { rows, messages } = await read(`text,label\n${labels.map((label) => `a b,${label}\n`).join('')}`);
    expect(rows).toEqual(['negative: a b', 'neutral: a b', 'positive: a b']);
    expect(messages.join()).toContain(`${labels[1]} is neutral`);
  });

  it('takes the columns and meanings that it is given', async () => {
    const options = { textColumn: '3', labelColumn: 'Stars', labels: parseMeanings(['1=negative,5=pos', '3=skip']) };
    const content = 'text,stars,other\nx,1,a sad café\nx,3,so so\nx,5,a fine day\n';
    expect((await read(content, options)).rows).toEqual(BOTH);
  });

  it('says when it guessed the encoding', async () => {
    const { messages } = await read(Buffer.from('text,label\na sad café,negative\n', 'latin1'));
    expect(messages.join()).toMatch(/read as windows-1252.*--encoding/);
  });

  it('counts the rows that it skips', async () => {
    const { rows, messages } = await read('label,text\nneg,a sad café\nneg,\n,no label\npos,a fine day\npos,\n');
    expect(rows).toEqual(BOTH);
    expect(messages.join()).toMatch(/2 rows, from line 3 on \(no text\).*line 4 \(no label\)/);
  });

  it.each([
    ['text,label\na b,positive\nc d,angry\n', /unknown labels: "angry" \(line 3\).*--labels/],
    ['text,label\na b,0\nc d,2\n', /unknown labels: "0" \(line 2\), "2"/],
    ['text,label\na b,1\nc d,2\ne f,3\ng h,4\n', /unknown labels/],
    ['text,label\n', /no usable rows/],
    ['text,label\n,positive\n', /no usable rows/],
    [
      'id,text,retweeted\n7,a b,0\n8,c d,1\n',
      /no clear label column. Its columns are id, text, retweeted.*--label-column/,
    ],
    ['text,ann,bo\na b,positive,negative\n', /no clear label column/],
  ])('refuses %j', (content, message) => expect(read(content)).rejects.toThrow(message));
});
