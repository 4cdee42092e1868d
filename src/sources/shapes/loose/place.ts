import { fold } from '../../../formats/date-words.js';
import type { Post } from '../../../post/post.js';
import { twoLetterCodes } from '../language.js';
import { countryCodeOf, placeOf } from '../values.js';

const OTHER_NAMES = { usa: 'US', 'united states of america': 'US', uk: 'GB', turkey: 'TR', 'the netherlands': 'NL' };

let countries: { names: Map<string, string>; codes: Map<string, string> } | undefined;

function listCountries(): NonNullable<typeof countries> {
  const english = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });
  const names = new Map<string, string>();
  const codes = new Map(Object.entries(OTHER_NAMES));
  for (const code of twoLetterCodes().map((letters) => letters.toUpperCase())) {
    const name = english.of(code);
    // Withdrawn codes, such as DD, answer with the name of today's country.
    if (!name || new Intl.Locale(`und-${code}`).region !== code) continue;
    names.set(code, name);
    codes.set(fold(name), code).set(fold(code), code);
  }
  return { names, codes };
}

/** The SQL needs both a country's name and its code, and a table often has just one. */
export function loosePlace(name: string | undefined, country: string | undefined, code: unknown): Post['Place'] {
  const given = countryCodeOf(code);
  if (Boolean(country) === Boolean(given)) return placeOf(name, country, given);
  countries ??= listCountries();
  const found = countries.codes.get(fold(given ?? country ?? ''));
  const isName = country !== undefined && country.length > 2;
  return placeOf(name, isName ? country : found && countries.names.get(found), found ?? given);
}
