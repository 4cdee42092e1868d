// Reads the free text that people give as their location.
import { UNSPACED_SCRIPTS } from '../../post/scripts.js';
import type { Gazetteer, Meaning } from './gazetteer.js';
import { countryAt } from './point.js';
import { plainSpelling, wordsOf } from './spelling.js';

/** A place name in a profile. */
interface Mention {
  meaning: Meaning;
  /** It has the text between two separators to itself. */
  standsAlone: boolean;
  /** Only separators come between it and the mention before. */
  followsMention: boolean;
  /** It is the last thing before a separator or the end. */
  endsPart: boolean;
}

const LONGEST_NAME_WORDS = 5;
const LONGEST_UNSPACED_NAME = 16;
const COORDINATES = /(?<![\d.])(-?\d{1,2}\.\d{3,}) ?, ?(-?\d{1,3}\.\d{3,})/;
const LINK_OR_HANDLE = /(?:https?:\/\/|www\.|@)[!-~]+|\b[\w-]+\.(?:com|net|org)\b[!-~]*/g;
/** Anything but what names have inside them. A dash counts only beside a space. */
const SEPARATOR = /[^\p{L}\p{M}\d .'’‘ʻ`-]+| -|- /u;
const STARTS_UNSPACED = new RegExp(`^[${UNSPACED_SCRIPTS}]`, 'u');
const FLAG = /\p{Regional_Indicator}{2}|🏴\u{e0067}\u{e0062}/gu;
const FIRST_FLAG_LETTER = 0x1f1e6;

/** The country that a profile's location names, or nothing when it names none, or several. */
export function countryOfProfile(location: string, gazetteer: Gazetteer): string | undefined {
  const [, latitude, longitude] = COORDINATES.exec(location) ?? [];
  if (latitude) return countryAt(Number(latitude), Number(longitude));
  const named = namedCountries(findMentions(location, gazetteer));
  // A flag often shows where someone's heart is, so it counts only when the words say nothing.
  const countries = named.length > 0 ? named : flagCountries(location, gazetteer);
  return countries.every((country) => country === countries[0]) ? countries[0] : undefined;
}

function findMentions(location: string, gazetteer: Gazetteer): Mention[] {
  const mentions: Mention[] = [];
  let followsMention = false;
  for (const part of plainSpelling(location).replace(LINK_OR_HANDLE, ',').split(SEPARATOR)) {
    const words = wordsOf(part);
    for (let start = 0; start < words.length; ) {
      const name = longestName(words, start, gazetteer);
      const meaning = name?.meaning ?? unspacedPrefix(words[start] ?? '', gazetteer);
      const end = name?.end ?? start + 1;
      const endsPart = end === words.length;
      if (meaning) mentions.push({ meaning, standsAlone: start === 0 && endsPart, followsMention, endsPart });
      followsMention = meaning !== undefined;
      start = end;
    }
  }
  return mentions;
}

function longestName(
  words: string[],
  start: number,
  gazetteer: Gazetteer,
): { meaning: Meaning; end: number } | undefined {
  let longest: { meaning: Meaning; end: number } | undefined;
  let name = '';
  for (let end = start + 1; end <= Math.min(words.length, start + LONGEST_NAME_WORDS); end++) {
    name += name ? ` ${words[end - 1]}` : words[end - 1];
    const meaning = gazetteer.find(name);
    if (meaning) longest = { meaning, end };
  }
  return longest;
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

function flagCountries(location: string, gazetteer: Gazetteer): string[] {
  return (location.match(FLAG) ?? []).flatMap((flag) => {
    if (flag.startsWith('🏴')) return 'GB';
    const code = String.fromCharCode(
      ...[...flag].map((letter) => (letter.codePointAt(0) ?? 0) - FIRST_FLAG_LETTER + 65),
    );
    // The flags of the EU and the UN are no country's.
    return gazetteer.find(code.toLowerCase())?.areas.includes(code) ? code : [];
  });
}
