import { expect, test } from 'vitest';
import { encodeGazetteer, Gazetteer } from '../../src/intake/location/gazetteer.js';
import { countryName, estimateCountry } from '../../src/intake/location/index.js';
import { seededRandom } from '../support/random.js';

const ofProfile = (Location) => estimateCountry({ User: { Location } })?.code;
const at = (Latitude, Longitude, Location = null) =>
  estimateCountry({ GeoLocation: { Latitude, Longitude }, User: { Location } });

test.each([
  ['countries', { Deutschland: 'DE', 'u.s.a.': 'US', 'Côte d’Ivoire': 'CI', Alemania: 'DE', 'Puerto Rico': 'PR' }],
  ['cities', { nairobi: 'KE', 'SAO PAULO': 'BR', İstanbul: 'TR', Warszawa: 'PL', 'Saint Louis': 'US', 𝓟𝓪𝓻𝓲𝓼: 'FR' }],
  [
    'regions',
    { 'New Mexico': 'US', Bayern: 'DE', 'Jawa Barat': 'ID', 'Northern Ireland': 'GB', 'New South Wales': 'AU' },
  ],
  [
    'a place settled by the area after it',
    { 'Paris, TX': 'US', 'London, Ontario': 'CA', 'Perth, WA': 'AU', 'Berlin, DE': 'DE', 'Lebanon, PA': 'US' },
  ],
  ['both Georgias', { 'Atlanta, Georgia': 'US', 'Tbilisi, Georgia': 'GE' }],
  ['abbreviations', { NYC: 'US', ksa: 'SA', 'Campinas - SP': 'BR', 'Hartsville SC': 'US', 'Littlenowhere, OH': 'US' }],
  ['names among words', { 'somewhere in Texas': 'US', 'she/her | 22 | Manila': 'PH', 'Leeds / London': 'GB' }],
  ['Japanese and Chinese', { 神奈川県のどこか: 'JP', 札幌市北区: 'JP', 中国地方: 'JP', 广东深圳: 'CN' }],
  ['Korean and Thai', { '부산광역시 해운대구': 'KR', 'จ.เชียงใหม่': 'TH', กรุงเทพมหานคร: 'TH' }],
  ['Arabic and Cyrillic', { جده: 'SA', 'الإسكندرية، مصر': 'EG', 'г. Новосибирск': 'RU', Київ: 'UA' }],
  ['flags', { '🇧🇷🇧🇷': 'BR', 'home 🇲🇾': 'MY', '🏴󠁧󠁢󠁳󠁣󠁴󠁿': 'GB', 'Chicago 🇲🇽': 'US', '🇪🇺🇫🇷': 'FR' }],
  ['coordinates', { 'iPhone: -33.868800,151.209300': 'AU' }],
])('a profile gives its country by %s', (_, expected) => {
  expect(Object.fromEntries(Object.keys(expected).map((location) => [location, ofProfile(location)]))).toEqual(
    expected,
  );
});

test.each([
  ['no place', ['', 'Earth', 'in my head', 'living in love', 'lost in', 'reading a book', 'タイムライン', '日本語OK']],
  ['more than a country', ['Europe', 'South America', 'Latin America', '🇪🇺']],
  ['names that countries share', ['Georgia', 'Cambridge', 'Valencia', 'Punjab', 'CA', 'IN']],
  ['several countries', ['London / Paris', 'Lagos ✈ Houston', '🇮🇹🇯🇵', 'Georgia 🇲🇽']],
  ['links and handles', ['@paris', 'https://example.com/tokyo', 'berlin.com']],
  ['names of object properties', ['constructor', '__proto__']],
])('no guess for %s', (_, locations) => {
  expect(locations.filter(ofProfile)).toEqual([]);
});

test('a point wins over the profile', () => {
  expect(at(48.86, 2.35, 'Tokyo')).toEqual({ code: 'FR', from: 'point' });
});

test('territories have their own code, where ISO 3166 gives them one', () => {
  const points = [at(18.2, -66.4), at(22.3, 114.17), at(64, -150), at(28.1, -15.4), at(45, 34)];
  expect(points.map(({ code }) => code)).toEqual(['PR', 'HK', 'US', 'ES', 'UA']);
});

test('a point at sea, or an impossible one, leaves it to the profile', () => {
  for (const [latitude, longitude] of [
    [0, 0],
    [139.7, 35.7],
    [Number.NaN, 2],
    [48.86, null],
  ]) {
    expect(at(latitude, longitude)).toBeUndefined();
    expect(at(latitude, longitude, 'Tokyo')).toEqual({ code: 'JP', from: 'profile' });
  }
});

test('any text gives a code or nothing', () => {
  const random = seededRandom(3);
  const pieces = [...',.- @/\0東京ไทยم🇺🇸🏴', '\ud83d', 'Paris', 'TX', 'in', '12.3456', 'www.'];
  for (let round = 0; round < 5000; round++) {
    const location = Array.from({ length: round % 12 }, () => pieces[Math.floor(random() * pieces.length)]).join('');
    expect(ofProfile(location) ?? 'XX').toMatch(/^[A-Z]{2}$/);
  }
});

test('a gazetteer finds each of its names, and no others', () => {
  const names = new Map(Array.from({ length: 5000 }, (_, n) => [`name ${n}`, { places: [`P${n % 70}`], areas: [] }]));
  const gazetteer = new Gazetteer(encodeGazetteer(names));
  expect([...names.keys()].map((name) => gazetteer.find(name))).toEqual([...names.values()]);
  expect([...names.keys()].filter((name) => gazetteer.find(`${name}x`))).toEqual([]);
});

test('countryName', () => {
  expect(['BR', 'jp', 'QQ', '<b>'].map(countryName)).toEqual(['Brazil', 'Japan', 'QQ', '<b>']);
});
