import { describe, expect, it } from 'vitest';
import { classicWords } from '../../src/sentiment/features/classic.js';
import { Features } from '../../src/sentiment/features/features.js';
import { FACES } from '../../src/sentiment/text/faces.js';
import { hashText } from '../../src/sentiment/text/hash.js';
import { KeyIndex } from '../../src/sentiment/text/key-index.js';
import { hashOfEntry, MAX_TOKENS, NEGATED, Tokens } from '../../src/sentiment/text/tokens.js';
import { readWordVectors } from '../../src/sentiment/text/word-vectors.js';
import { tempFile } from '../support/fixtures.js';
import { seededRandom } from '../support/random.js';

const tokens = new Tokens();
const hashes = (text) => [...tokens.read(text).hashes.subarray(0, tokens.count)];
const pieces = () =>
  Array.from({ length: tokens.count }, (_, at) => tokens.text.slice(tokens.starts[at], tokens.ends[at]));

describe('tokens', () => {
  it.each([
    ['Café CAFÉ cafe\u0301 𝐂𝐚𝐟𝐞', 'cafe cafe cafe cafe'],
    ["Don't don’t don\\u2019t he'll", 'dont dont dont he ll'],
    ['sooooo goood!!!', 'soo good !'],
    ['see https://example.com/a:(b) and www.example.com', 'see and'],
    ['@ann @bo.example.social 3rd 1,000.5 9:30pm 24hrs', '<user> <user> <number> <number> <number> 24hrs'],
    ['#NotMyDay #fun', 'not my day fun'],
    [':-))) :D xD ;) :( &lt;3 </3 -_-', ':) :D :D ;) :( <3 :( :/'],
    ['xbox a:b 2<34', 'xbox a : b <number> < <number>'],
    ['👍🏽👍 ❤️', '👍 👍 ❤'],
    ['well… so.. no.', 'well ... so ... no .'],
  ])('reads %s', (text, expected) => expect(hashes(text)).toEqual(expected.split(' ').map(hashText)));

  it.each([
    ['not very good, nice', ['very', 'good']],
    ["isn't fast but fine", ['fast']],
    ['never a b c d e', ['a', 'b', 'c', 'd']],
    ['#NoFilter lovely', ['Filter']],
  ])('finds what is negated in %s', (text, expected) => {
    tokens.read(text);
    expect(pieces().filter((_, at) => tokens.flags[at] & NEGATED)).toEqual(expected);
  });

  it('reads each rated face as one token of its own', () => {
    const all = FACES.flatMap(([, faces]) => faces.split(' ')).map(hashOfEntry);
    expect(all).not.toContain(undefined);
    expect(new Set(all).size).toBe(all.length);
  });

  it('ends on any text, with tokens in order and inside it', () => {
    const random = seededRandom(7);
    const parts = [
      ..."aZ9 #@':;()<3-_.^xDt\\&…é한\u0301\u200d\0ª²™ℹ",
      '\ud83d',
      '😀',
      'http://',
      '\\u',
      '&amp;',
      '𝐄',
      '\u{e0067}',
    ];
    for (let round = 0; round < 5000; round++) {
      tokens.read(Array.from({ length: random() * 30 }, () => parts[Math.floor(random() * parts.length)]).join(''));
      const edges = pieces().flatMap((_, at) => [tokens.starts[at], tokens.ends[at]]);
      if (pieces().includes('') || edges.some((edge, at) => edge < edges[at - 1])) expect.fail(tokens.text);
    }
    for (const unit of ['a', 'a ', ')', '(', '#', '@a.', '1.', '1.1a', '-_', '^_', '#aB']) {
      expect(tokens.read(unit.repeat(200_000)).count).toBeLessThanOrEqual(MAX_TOKENS);
    }
  });

  it('cleans text for the classic recipe', () => {
    expect(classicWords("@Ann I can't WAIT: 2 days &amp; more... #fun")).toEqual(['i', 'cant', 'wait', 'days', 'more']);
  });
});

describe('hash tables', () => {
  it('numbers keys as a Map would', () => {
    const random = seededRandom(3);
    const [index, expected] = [new KeyIndex(), new Map()];
    for (let round = 0; round < 20_000; round++) {
      const key = (Math.floor(random() * 9000) - 4500) << 16;
      if (index.find(key) !== (expected.get(key) ?? -1)) expect.fail(`${key}`);
      if (!expected.has(key)) expected.set(key, expected.size);
      index.add(key);
    }
    expect([...index.keys()]).toEqual([...expected.keys()]);
  });

  it('adds a feature once for each text', () => {
    const features = new Features();
    for (const keys of [[1, 32769, 1, 0, 32769], [32769, 1, 1], [5]]) {
      features.count = 0;
      for (const key of keys) features.addOnce(key);
      expect([...features.keys.subarray(0, features.count)]).toEqual([...new Set(keys)]);
    }
  });
});

describe('word vectors', () => {
  const read = (text) => readWordVectors(tempFile('vectors.txt', text));

  it("takes GloVe's oddities, and the first of two spellings", async () => {
    const vectors = await read(
      '5 2\r\nGood 1 2\r\ngood 3 4\r\n<user> 5 6\r\n. . . 7 8\r\n\u0085 1 1\r\n\r\n😍 -1e-1 0\r\n',
    );
    expect([...vectors.keys]).toEqual(['good', '😍'].map(hashText));
    expect([...vectors.values]).toEqual([1, 2, Math.fround(-0.1), 0]);
  });

  it.each([
    ['a 1 2\nb 1\n', /line 2 is not a word and 2 numbers/],
    ['a 1 2\nb 1 2 3\n', /line 2 is not a word and 2 numbers/],
    ['a 1 x\n', /line 1/],
    ['', /no words/],
  ])('refuses %j', (text, message) => expect(read(text)).rejects.toThrow(message));
});
