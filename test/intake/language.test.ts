import { expect, test } from 'vitest';
import { loadLanguageDetector } from '../../src/intake/language.js';

const detect = loadLanguageDetector();

test.each([
  ['Got my second dose today, feeling fine', 'en'],
  [
    'RT @the_weather_channel: Mañana va a llover en toda la ciudad #breaking #news https://example.com/the-weather',
    'es',
  ],
  ['Hoje o dia está muito bonito, não acham?', 'pt'],
  ['Saya tidak bisa datang karena hujan', 'id'],
  ['今日はとてもいい天気ですね', 'ja'],
  ['Сегодня очень хорошая погода', 'ru'],
  ['', 'und'],
  ['@someone #tag https://example.com 🙂 &amp; 123', 'und'],
])('%j is %s', (text, language) => {
  expect(detect(text)).toBe(language);
});
