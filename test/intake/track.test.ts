import { describe, expect, test } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { compileTrack, splitTrack } from '../../src/intake/track.js';
import { seededRandom } from '../support/random.js';

const matches = (track, Text, fields = {}) => compileTrack([track])({ Id: '1', CreatedAt: 0, Text, ...fields });

test.each([
  [
    'acme',
    ['ACME', 'an acme.', '#acme', '@acme', 'http://acme.com', "acme's", '❤️acme'],
    ['AcmeTools', '#newacme', 'acme_x'],
  ],
  ['red fox,owl', ['fox, quick and red', 'an owl'], ['a red hen', 'a fox']],
  ['#acme', ['go #ACME!', '＃acme'], ['acme', '@acme', '#acmes', 'x.com/#acme']],
  ['@acme', ['RT @Acme: hi'], ['acme', '#acme', 'me@acme.com', '@acme2']],
  ['covid-19', ['(COVID-19).', 'post-covid-19'], ['covid 19', 'covid19', 'covid-190', '#covid-19', 'x.org/covid-19']],
  ['covid', ['covid-19'], ['covid19']],
  ["acme's", ['Acme’s new tool'], ['@acme’s office', 'acme']],
  ['hello.', ['well, hello.'], ['hello']],
  ['$btc,c++', ['buy $BTC', 'I like C++.'], ['btc', '$btcx', 'c']],
  ['acme.com', ['see acme.com.', 'https://www.acme.com/'], ['acme.com/x', 'https://acme.com/x', 'shop.acme.com']],
  ['https://acme.com/x', ['www.acme.com/x', '(http://acme.com/x)'], ['acme.com', 'acme.com/xy']],
  ['www.acme.com', [], ['www.acme.com', 'http://www.acme.com']],
  ['acme com', ['https://shop.acme.com/x'], ['acme.org']],
  ['café', ['CAFÉ', 'cafe\u0301'], ['cafe', 'cafés']],
  ['istanbul,οδός', ['İSTANBUL', 'ΟΔΌΣ'], ['istanbullu']],
  ['地震,วัคซีน,백신', ['大きな地震です', 'ฉีดวัคซีนแล้ว', '백신을 맞았다'], ['地面が震える']],
  ['iphone', ['新しいiPhoneを買った'], ['新しいiPhones']],
  ['🔥,❤️', ['hot🔥🔥', 'I❤you'], ['hot']],
])('--track %s', (track, wanted, unwanted) => {
  expect([...wanted, ...unwanted].filter((text) => matches(track, text))).toEqual(wanted);
});

test('tags, mentions and links outside the text are searched, and the author is not', () => {
  const fields = {
    HashtagEntities: [{ Text: 'Sun' }],
    UserMentionEntities: [
      { ScreenName: 'ann@example.social' },
      { ScreenName: 'bo.example.org' },
      { Name: 'No Handle' },
    ],
    Links: ['https://www.acme.com/news'],
    User: { ScreenName: 'author' },
  };
  const wanted = ['#sun', 'sun', '@ann', '@ann@example.social', '@bo.example.org', 'acme', 'acme.com/news'];
  expect([...wanted, 'author', 'acme.com'].filter((track) => matches(track, 'hello', fields))).toEqual(wanted);
});

test('no phrases let every post through', () => {
  expect(compileTrack([])({ Text: '' })).toBe(true);
});

describe('splitTrack', () => {
  test('splits at commas, tidies spaces and drops repeats', () => {
    expect(splitTrack([' flu   shot ,covid,', 'covid、地震'])).toEqual(['flu shot', 'covid', '地震']);
  });

  test.each([
    [' , ', /no words/],
    ['é'.repeat(31), /longer than 60 bytes/],
    ['"flu shot"', /exact phrase/],
  ])('refuses %j', (value, message) => {
    expect(() => splitTrack([value])).toThrow(message);
  });
});

describe('seeded fuzzing', () => {
  const random = seededRandom(7);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const several = (most, make) => Array.from({ length: 1 + Math.floor(random() * most) }, make);

  test('plain words match as a comparison of word sets does', () => {
    const word = () => several(2, () => pick(['a', 'B', 'é', 'я', '1'])).join('');
    let hits = 0;
    for (let round = 0; round < 3000; round++) {
      const phrases = several(3, () => several(2, word));
      const words = several(12, word);
      const text = words.map((each) => each + pick([' ', ', ', '!', ' #', ' @', '\n', '🙂', '-'])).join('');
      const present = new Set(words.map((each) => each.toLowerCase()));
      const expected = phrases.some((terms) => terms.every((term) => present.has(term.toLowerCase())));
      const track = phrases.map((terms) => terms.join(' ')).join(',');
      expect(matches(track, text), `${track} in ${text}`).toBe(expected);
      if (expected) hits++;
    }
    expect(hits).toBeGreaterThan(500);
  });

  test('any phrase is refused clearly or gives an answer', () => {
    const pieces = [...'\\^$.*+?()[]{}|/#@"\', -_aZ9é地ก\0\n\u0301\ufe0f🙂', '\ud83d', 'http://', 'www.', '.com'];
    const noise = (most) => several(most, () => pick(pieces)).join('');
    for (let round = 0; round < 5000; round++) {
      const track = noise(8);
      let outcome: unknown;
      try {
        outcome = matches(track, noise(20) + track + noise(20));
      } catch (error) {
        outcome = error;
      }
      expect(typeof outcome === 'boolean' || outcome instanceof UsageError, JSON.stringify(track)).toBe(true);
    }
  });
});
