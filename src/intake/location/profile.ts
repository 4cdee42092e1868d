// Reads the free text that people give as their location.
import { UNSPACED_SCRIPTS } from '../../post/scripts.js';
import type { Gazetteer, Meaning } from './gazetteer.js';
import { countryAt } from './point.js';
import { BREAK, plainSpelling, wordsOf } from './spelling.js';

/** A place name in a profile. */
interface Mention {
  meaning: Meaning;
  /** It has the text between two breaks to itself. */
  standsAlone: boolean;
  /** Only breaks come between it and the mention before. */
  followsMention: boolean;
  /** It is the last thing before a break or the end. */
  endsPart: boolean;
}

const LONGEST_NAME_WORDS = 6;
const LONGEST_UNSPACED_NAME = 16;
const COORDINATES = /(?<![\d.])(-?\d{1,2}\.\d{3,}) ?, ?(-?\d{1,3}\.\d{3,})/;
const HAS_LINK_OR_HANDLE = /@|:\/\/|www\.|\.(?:com|net|org)/;
const LINK_OR_HANDLE = /(?:https?:\/\/|www\.|@)[!-~]+|\b[\w-]+\.(?:com|net|org)\b[!-~]*/g;
const STARTS_UNSPACED = new RegExp(`^[${UNSPACED_SCRIPTS}]`, 'u');
const FLAG = /\p{Regional_Indicator}{2}|🏴\u{e0067}\u{e0062}/gu;
const FINAL_CODE = /[a-z](, ?| )([A-Z]{2})[ .\d]*$/;

/** The country that a profile's location names, or nothing when it names none, or several. */
export function countryOfProfile(location: string, gazetteer: Gazetteer): string | undefined {
  const [, latitude, longitude] = COORDINATES.exec(location) ?? [];
  if (latitude) return countryAt(Number(latitude), Number(longitude));
  const mentions = findMentions(location, gazetteer);
  let countries = namedCountries(mentions);
  if (countries.length === 0) countries = codedCountries(location, mentions, gazetteer);
  // A flag often shows where someone's heart is, so it counts only when the words say nothing.
  if (countries.length === 0) countries = flagCountries(location, mentions, gazetteer);
  return countries.every((country) => country === countries[0]) ? countries[0] : undefined;
}

function findMentions(location: string, gazetteer: Gazetteer): Mention[] {
  const plain = plainSpelling(location);
  const words = wordsOf(HAS_LINK_OR_HANDLE.test(plain) ? plain.replace(LINK_OR_HANDLE, BREAK) : plain);
  const isBreak = (index: number): boolean => (words[index] ?? BREAK) === BREAK;
  const mentions: Mention[] = [];
  let followsMention = false;
  for (let start = 0, end = 1; start < words.length; start = end++) {
    if (isBreak(start)) continue;
    let meaning: Meaning | undefined;
    let name = '';
    // The longest name wins: "New Mexico" is not Mexico.
    for (let last = start; last < start + LONGEST_NAME_WORDS && !isBreak(last); last++) {
      name += name ? ` ${words[last]}` : words[last];
      const found = gazetteer.find(name);
      if (found) [meaning, end] = [found, last + 1];
    }
    meaning ??= unspacedPrefix(words[start] ?? '', gazetteer);
    const endsPart = isBreak(end);
    if (meaning) mentions.push({ meaning, standsAlone: endsPart && isBreak(start - 1), followsMention, endsPart });
    followsMention = meaning !== undefined;
  }
  return mentions;
}

/** Addresses in Japanese, Chinese and Korean run together, and start with the largest place. */
function unspacedPrefix(word: string, gazetteer: Gazetteer): Meaning | undefined {
  if (word.charCodeAt(0) < 0x80 || !STARTS_UNSPACED.test(word)) return undefined;
  // Two ideographs make a name, but a few letters of a phonetic script start many other words.
  const shortest = /^\p{sc=Han}/u.test(word) ? 2 : 5;
  for (let length = Math.min(word.length - 1, LONGEST_UNSPACED_NAME); length >= shortest; length--) {
    const meaning = gazetteer.find(word.slice(0, length));
    if (meaning) return meaning.wellKnown ? meaning : undefined;
  }
  return undefined;
}

/** One country for each address in the profile, where an address is a place and the areas around it. */
function namedCountries(mentions: Mention[]): string[] {
  const countries: string[] = [];
  for (let index = 0; index < mentions.length; index++) {
    const first = mentions[index] as Mention;
    let candidates = first.meaning.places;
    let isSettled = false;
    for (let next = mentions[index + 1]; next?.followsMention; next = mentions[index + 1]) {
      const { areas, wellKnown } = next.meaning;
      const shared = candidates.filter((country) => areas.includes(country));
      // In "living in love", `in` is not Indiana; nor in "lost in" is `lost` a village there.
      const isPlausible =
        wellKnown || (next.endsPart && (first.standsAlone || first.meaning.country || next.meaning.country));
      if (shared.length === 0 || !isPlausible) break;
      candidates = shared;
      isSettled = true;
      index++;
    }
    const alone = first.standsAlone || first.meaning.wellKnown ? first.meaning.country : undefined;
    const country = isSettled ? candidates[0] : alone;
    if (country) countries.push(country);
  }
  return countries;
}

/** A region's code counts when it is in capitals and ends an address: "Hartsville SC", or "Unlisted Village, OH". */
function codedCountries(location: string, mentions: Mention[], gazetteer: Gazetteer): string[] {
  const [, gap, code] = FINAL_CODE.exec(location) ?? [];
  if (!code) return [];
  const areas = gazetteer.find(code.toLowerCase())?.areas ?? [];
  const town = mentions.at(-1)?.followsMention ? mentions.at(-2) : undefined;
  if (town) return town.meaning.places.filter((country) => areas.includes(country));
  return gap !== ' ' && areas.length === 1 && areas[0] !== code ? areas : [];
}

function flagCountries(location: string, mentions: Mention[], gazetteer: Gazetteer): string[] {
  const flags = (location.match(FLAG) ?? []).flatMap((flag) =>
    flag.startsWith('🏴') ? 'GB' : (gazetteer.find(flag)?.country ?? []),
  );
  // In "Georgia 🇲🇽", the name is unclear but it is not in Mexico.
  const isElsewhere = ({ standsAlone, meaning: { areas, places } }: Mention): boolean =>
    standsAlone && areas.length > 0 && !flags.some((country) => places.includes(country));
  return mentions.some(isElsewhere) ? [] : flags;
}
