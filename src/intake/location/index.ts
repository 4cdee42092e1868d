import { readFileSync } from 'node:fs';
import { packagePath } from '../../common/paths.js';
import type { Post } from '../../post/post.js';
import { Gazetteer } from './gazetteer.js';
import { countryAt } from './point.js';
import { countryOfProfile } from './profile.js';

export interface CountryEstimate {
  /** An ISO 3166-1 code, such as `BR`. */
  readonly code: string;
  readonly from: 'point' | 'profile';
}

/** Networks allow 30 to 150 characters. Anything longer is not a location. */
const LONGEST_LOCATION = 200;
const MOST_REMEMBERED = 50_000;

const remembered = new Map<string, CountryEstimate | null>();
let gazetteer: Gazetteer | undefined;
let englishNames: Intl.DisplayNames | undefined;

/** Where a post probably comes from: its point if it has one, or else its author's profile. */
export function estimateCountry(post: Pick<Post, 'GeoLocation' | 'User'>): CountryEstimate | undefined {
  const { Latitude, Longitude } = post.GeoLocation ?? {};
  const code = typeof Latitude === 'number' && typeof Longitude === 'number' && countryAt(Latitude, Longitude);
  if (code) return { code, from: 'point' };
  const location = post.User?.Location;
  return location && location.length <= LONGEST_LOCATION ? fromProfile(location) : undefined;
}

function fromProfile(location: string): CountryEstimate | undefined {
  let estimate = remembered.get(location);
  if (estimate === undefined) {
    gazetteer ??= new Gazetteer(readFileSync(packagePath('dist/data/gazetteer.bin')));
    const code = countryOfProfile(location, gazetteer);
    estimate = code ? { code, from: 'profile' } : null;
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    // A copy, because a slice of a file's text would keep all of that text in memory.
    remembered.set(Buffer.from(location).toString(), estimate);
  }
  return estimate ?? undefined;
}

/** The English name of a country, or the code itself when it is not one. */
export function countryName(code: string): string {
  if (!/^[a-z]{2}$/i.test(code)) return code;
  englishNames ??= new Intl.DisplayNames('en', { type: 'region' });
  return englishNames.of(code.toUpperCase()) ?? code;
}
