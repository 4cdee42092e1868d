import { expect, test } from 'vitest';
import { parseSearch, quoted } from '../../src/api/search.js';

function spelt(search) {
  if (search.kind === 'words') return `${search.words.join('_')}${search.isPrefix ? '…' : ''}`;
  if (search.kind === 'field') return `${search.field}=${search.value}`;
  if (search.kind === 'NOT') return `!${spelt(search.part)}`;
  const parts = search.parts.map(spelt);
  return parts.length === 1 ? parts[0] : `[${parts.join(search.kind === 'OR' ? ' | ' : ' & ')}]`;
}

test.each([
  ['a b OR c AND NOT d', '[[a & b] | [c & !d]]'],
  ['a (b OR c) -d -(e f)', '[a & [b | c] & !d & ![e & f]]'],
  ['cats or dogs and not', '[cats & or & dogs & and & not]'],
  ['"a OR b" “c d” „e f“ "g h"*', '[a_OR_b & c_d & e_f & g_h…]'],
  ['covid-19 - flood*', '[covid-19 & flood…]'],
  [
    '#Tag #"two words" @ann@town.example FROM:bob',
    '[hashtag=Tag & hashtag=two words & account=ann@town.example & from=bob]',
  ],
  ['link:"https://a.example/(x)" note:this', '[link=https://a.example/(x) & note:this]'],
])('%s means %s', (search, meaning) => {
  expect(spelt(parseSearch(search))).toBe(meaning);
});

test.each([
  ['a OR', 'ends in OR'],
  ['AND a', 'needs a word before AND'],
  ['a ()', 'needs a word before )'],
  ['(a', 'has a ( that is not closed'],
  ['a :)', 'has a ) with no ( before it'],
  ['"a', 'has a quote that is not closed'],
  ['" "', 'has quotes with nothing in them'],
  ['#a*', 'only a word can end in one'],
  [' ', 'has no words'],
  ['('.repeat(500), 'has over 100 words and signs'],
])('%s is refused', (search, problem) => {
  expect(() => parseSearch(search)).toThrow(problem);
});

test.each(['plain', 'OR', '-a', 'a*', '#a', 'from:a', 'a"b', '"a"', '(a)', '“a”'])('%s can be quoted', (value) => {
  expect(spelt(parseSearch(quoted(value)))).toBe(value);
  expect(spelt(parseSearch(`link:${quoted(value)}`))).toBe(`link=${value}`);
});
