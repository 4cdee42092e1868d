import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { extractHashtags, extractMentions, fillEntities } from '../../src/post/entities.js';
import { describeWithShared, sharedPath } from '../support/shared.js';

test.each([
  ['#one, (#Two) and #one', ['one', 'Two', 'one']],
  ['#covid-19 #2024 #2024goals', ['covid', '2024goals']],
  ['C# a#b &#x27; #a#b', []],
  ['❤️#love 1️⃣#first #️⃣', ['love', 'first']],
  ['今日は、＃晴れ。', ['晴れ']],
  ['https://example.com/?a=#top example.org/#/page\n#real', ['real']],
  ['https://example.com/a…#after', ['after']],
])('the hashtags of %j', (text, tags) => {
  expect(extractHashtags(text)).toEqual(tags);
});

test.each([
  ['RT @a_1: thanks @B!', ['a_1', 'B']],
  ['.@first,@second', ['first', 'second']],
  ['someone@example.com, art@home', []],
  ['https://example.com/@author', []],
  [`@${'a'.repeat(21)}`, []],
  ['＠wide さん', ['wide']],
])('the mentions of %j', (text, names) => {
  expect(extractMentions(text)).toEqual(names);
});

test('a huge run of signs and link-like text ends', () => {
  expect(extractHashtags(`${'a.'.repeat(200_000)} ${',#a'.repeat(200_000)}`)).toHaveLength(200_000);
  expect(extractMentions('@'.repeat(500_000))).toEqual([]);
});

describeWithShared('the twitter-text conformance suite', () => {
  test.each([
    ['hashtags', extractHashtags],
    ['hashtags_from_astral', extractHashtags],
    ['hashtags_with_indices', extractHashtags],
    ['mentions', extractMentions],
    ['mentions_with_indices', extractMentions],
  ])('%s', (section, extract) => {
    const cases = parse(readFileSync(sharedPath('data/conformance/twitter-text-extract.yml'), 'utf8')).tests[section];
    expect(cases.length).toBeGreaterThan(0);
    for (const { description, text, expected } of cases) {
      expect(extract(text), description).toEqual(expected.map((item) => item.hashtag ?? item.screen_name ?? item));
    }
  });
});

test.each([
  ['See https://a.example/x_(y), and https://a.example/x_(y).', ['https://a.example/x_(y)']],
  ['https://t.co/picture http://bit.ly/abc', ['http://bit.ly/abc']],
  ['RT @a: cut https://a.example/lo… https://t.c https://t.co http://bit', undefined],
])('the links of %j, where its source lists none', (Text, links) => {
  const post = { Id: '1', CreatedAt: 0, Text };
  fillEntities(post);
  expect(post.URLEntities?.map(({ ExpandedURL }) => ExpandedURL)).toEqual(links);
});
