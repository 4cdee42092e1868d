// Decides what each name means, given all the places that share it.
import { BREAK, plainSpelling, wordsOf } from '../../dist/intake/location/spelling.js';
import { ALSO_WORDS, NOT_PLACES, TOO_CLOSE_TO_CALL } from './names.mjs';
import { COUNTRIES, TRUST } from './places.mjs';

/** A name gives a country by itself only when that outweighs every other by this much. */
const CLEAR_LEAD = 4;

const keyOf = (name) =>
  wordsOf(plainSpelling(name))
    .filter((word) => word !== BREAK)
    .join(' ');
const keysOf = (list) => new Set(list.split(',').map(keyOf));

export function meaningsOf(places) {
  const byName = new Map();
  for (const place of places) {
    const key = keyOf(place.name);
    if (key.length < 2 || /\d/.test(place.name)) continue;
    if (byName.has(key)) byName.get(key).push(place);
    else byName.set(key, [place]);
  }
  const limits = new Map([
    ...[...keysOf(ALSO_WORDS)].map((key) => [key, TRUST.alone]),
    ...[...keysOf(TOO_CLOSE_TO_CALL)].map((key) => [key, TRUST.withArea]),
  ]);
  const meanings = new Map();
  for (const [key, namesakes] of byName)
    meanings.set(key, meaningOf(namesakes, limits.get(key) ?? mostTrustIn(key, namesakes)));
  // These stay in the table, so that "South America" is not read as "America".
  for (const key of keysOf(NOT_PLACES)) meanings.set(key, { places: [], areas: [] });
  for (const country of COUNTRIES) meanings.set(flagOf(country), { country, places: [], areas: [] });
  return meanings;
}

/** A short name in the Latin alphabet is a word in some language, so it takes a larger place to outweigh that. */
function mostTrustIn(key, namesakes) {
  const weight = Math.max(...namesakes.map((place) => place.weight));
  if (!/^[a-z ]{2,5}$/.test(key) || weight >= (key.length === 5 ? 500_000 : 2_000_000)) return TRUST.anywhere;
  return key.length > 3 && weight >= (key.length === 5 ? 75_000 : 200_000) ? TRUST.alone : TRUST.withArea;
}

const flagOf = (country) => String.fromCodePoint(...[...country].map((letter) => 0x1f1e6 + letter.charCodeAt(0) - 65));

function meaningOf(namesakes, mostTrust) {
  namesakes.sort((a, b) => b.weight - a.weight);
  const [{ country, weight }] = namesakes;
  const rival = namesakes.find((place) => place.country !== country);
  const trusts = namesakes.filter((place) => place.country === country).map((place) => place.trust);
  const trust = weight >= CLEAR_LEAD * (rival?.weight ?? 0) ? Math.min(Math.max(...trusts), mostTrust) : TRUST.withArea;
  const countriesOf = (places) => [...new Set(places.map((place) => place.country))];
  return {
    country: trust >= TRUST.alone ? country : undefined,
    wellKnown: trust === TRUST.anywhere || undefined,
    places: countriesOf(namesakes),
    areas: countriesOf(namesakes.filter((place) => place.isArea)),
  };
}
