import { expect, it } from 'vitest';
import { phraseLabel } from '../../src/api/phrases.js';
import { splitPhrases } from '../../src/phrases/split.js';

it.each([
  [
    'en',
    'The Boulder Creek is over its banks. Road closed! #COflood',
    'boulder creek | banks | road closed | #coflood',
  ],
  ['en', 'cc @some_one https://t.co/Ab1 example.com/page me@example.org &amp; 42 bridges', 'bridges'],
  [
    'en',
    "The EU won't fund Boulder's COVID-19 clinic, sooo sad 😢 unbelie…",
    'eu | fund boulder | covid-19 clinic | sad',
  ],
  ['en', '𝐁𝐫𝐢𝐝𝐠𝐞 ｃｌｏｓｅｄ\ncafe\u0301 opens', 'bridge closed | café opens'],
  ['en', '<img src=x onerror="alert(1)"> a|b', 'img src | onerror | alert'],
  ['es', 'La explosión en la refinería de Amuay', 'explosión | refinería | amuay'],
  ['fr', "L'incendie de la cathédrale", 'incendie | cathédrale'],
  ['tr', "İstanbul'da deprem", 'istanbul | deprem'],
  ['ru', 'Это землетрясение в Сочи', 'землетрясение | сочи'],
  ['hi', 'दिल्ली में भूकंप', 'दिल्ली | भूकंप'],
  ['ko', '서울에서 지진이 발생했다', '서울 지진'],
  ['ja', '台風が東京タワーに近づく #台風情報', '台風 | 東京 タワー | #台風情報'],
  ['zh', '北京的地震', '北京 | 地震'],
  ['th', 'รัฐบาลและประชาชน', 'รัฐบาล | ประชาชน'],
  ['constructor', 'the bridge', 'bridge'],
  ['und', '\ud83d # #1 @', ''],
])('splits %s: %s', (language, text, phrases) => {
  expect(splitPhrases(text, language)).toBe(phrases);
});

it('reads only the start of a very long text', () => {
  expect(splitPhrases(`${'地震'.repeat(100_000)} bridge`, 'zh')).toMatch(/^地震( 地震){999}$/);
});

it('shows a phrase without the spaces that its script lacks', () => {
  expect(['東京 タワー', 'iphone 発売', '서울 지진'].map(phraseLabel)).toEqual([
    '東京タワー',
    'iphone 発売',
    '서울 지진',
  ]);
});
