import { describe, expect, it } from 'vitest';
import { parseDate } from '../../src/formats/dates.js';
import { seeded } from '../sources/files/support.js';

const TIME = Date.UTC(2024, 0, 31, 14, 5);

describe('parseDate', () => {
  it.each([
    '2024-01-31T14:05:00Z',
    '2024-01-31 14:05',
    '2024-01-31 15:05:00+01:00',
    '2024-01-31 06:05:00 -0800',
    '2024-01-31 19:35:00 UTC+05:30',
    '2024-01-31 14:05:00+00',
    '2024-01-31T14:05:00.000000',
    '2024-01-31T15:05+01:00[Europe/Paris]',
    '2024/01/31 14:05:00 UTC',
    '20240131T140500Z',
    '20240131140500',
    'Wed Jan 31 14:05:00 +0000 2024',
    'Wed Jan 31 06:05:00 PST 2024',
    'Wed, 31 Jan 2024 14:05:00 GMT',
    'Wed Jan 31 2024 15:05:00 GMT+0100 (Central European Standard Time)',
    'January 31st, 2024 at 02:05PM',
    'Jan 31, 2024 · 2:05 PM UTC',
    '2:05 PM - 31 Jan 2024',
    '31-Jan-24 14:05',
    '31/01/2024 14:05',
    '1/31/24 2:05 pm',
    '31.01.2024 14.05',
    '31 janvier 2024 à 14h05',
    '31 de enero de 2024, 14:05',
    '31 января 2024 г., 14:05',
    '2024年1月31日 14時05分',
    '2024. 1. 31. 오후 2:05',
    '２０２４-０１-３１ １４:０５',
    TIME,
    TIME / 1000,
    `${TIME / 1000}.0`,
    TIME * 1000,
    `${TIME}000000`,
    '45322.58680555556',
    '45322,58680555556',
  ])('reads %s', (written) => expect(parseDate(written)).toBe(TIME));

  it.each([
    '',
    'yesterday',
    '2023-02-30',
    '2023-02-30T10:00:00Z',
    '2024-01-31 25:00',
    '13/13/2024',
    '14:05',
    '12',
    'I may be 31 in 2024',
    null,
    {},
  ])('refuses %j', (written) => expect(parseDate(written)).toBe('unreadable'));

  it('knows midnight from noon', () => {
    expect(parseDate('1/31/2024 12:05 AM')).toBe(Date.UTC(2024, 0, 31, 0, 5));
    expect(parseDate('1/31/2024 12:05 PM')).toBe(Date.UTC(2024, 0, 31, 12, 5));
  });

  it('does not guess at day or month', () => {
    expect(parseDate('01/02/2024')).toBe('day-or-month');
    expect(parseDate('01/02/2024', { dateOrder: 'day-first' })).toBe(Date.UTC(2024, 1, 1));
    expect(parseDate('01/02/2024', { dateOrder: 'month-first' })).toBe(Date.UTC(2024, 0, 2));
  });

  it.each(['2024-01-31 19:35 IST', '2024-01-31 19:35:00 India Standard Time'])(
    'does not guess at the zone of %s',
    (written) => {
      expect(parseDate(written)).toBe('unclear-zone');
      expect(parseDate(written, { timeZone: 'Asia/Kolkata' })).toBe(TIME);
    },
  );

  it('follows a zone through its change of clocks, unless the time names its own', () => {
    const options = { timeZone: 'America/New_York' };
    expect(parseDate('2024-03-10 01:30', options)).toBe(Date.UTC(2024, 2, 10, 6, 30));
    expect(parseDate('2024-03-10 03:30', options)).toBe(Date.UTC(2024, 2, 10, 7, 30));
    expect(parseDate('2024-01-31 14:05Z', options)).toBe(TIME);
  });

  it('gives a whole number or a reason for any mixture of the parts of dates', () => {
    const parts = [
      '2024',
      '01',
      '31',
      '9',
      '00',
      '99999',
      '-',
      '/',
      '.',
      ':',
      ' ',
      'T',
      'Z',
      '+',
      'pm',
      'Jan',
      'UTC',
      'e',
      '年',
      '(',
      ',',
    ];
    const random = seeded(1);
    for (let run = 0; run < 20_000; run++) {
      const written = Array.from({ length: 1 + random(12) }, () => parts[random(parts.length)]).join('');
      const time = parseDate(written, run % 2 ? { timeZone: 'Europe/Berlin' } : {});
      if (typeof time !== 'string' && !Number.isSafeInteger(time)) expect.fail(`${written} gave ${time}`);
    }
  });
});
