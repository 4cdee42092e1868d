import { type Concept, conceptsIn } from './vocabulary.js';

/**
 * The part of a post that a column can hold, and the meanings that its name can have, best first.
 * A name must have all of a meaning's concepts, and no others but those marked `?`.
 */
const MEANINGS = {
  text: ['full text post?', 'full post', 'text post?', 'post', 'posts text?', 'altered text? post? posts?'],
  time: ['created date? clock? post? text?', 'date clock post? text?', 'date post? text?', 'clock post? text?'],
  clock: ['clock created? post?'],
  year: ['year post? created?'],
  month: ['month post? created?'],
  minute: ['minute post? created?'],
  zone: ['zone clock?'],
  id: ['post id', 'posts id', 'id', 'text id'],
  url: ['post url', 'url'],
  network: ['network'],
  lang: ['language post? code? text?'],
  retweet: ['retweet post?', 'retweeted posts? post? id', 'retweet post? id', 'retweeted post'],
  kind: ['type post? posts?'],
  'original-text': ['retweeted post? full text', 'retweeted post? text', 'retweet full? text'],
  retweets: ['retweets count? post?', 'retweet count post?'],
  likes: ['likes count? post?'],
  hashtags: ['full post hashtags', 'hashtags post? text?'],
  mentions: ['mentions user? handle? name?'],
  links: ['links post?'],
  'user-id': ['user id post?'],
  user: ['handle user? name? post?', 'user post?', 'user name post?'],
  name: ['display name user?', 'full name user?', 'name', 'user name post?', 'user post?', 'handle user? name? post?'],
  location: ['user location', 'location post?'],
  verified: ['verified user?'],
  followers: ['followers user? count?'],
  friends: ['friends user? count?'],
  'user-likes': ['user likes count?'],
  joined: ['user created date? clock?', 'joined user? date?'],
  latitude: ['latitude geo? point? post? location? place?'],
  longitude: ['longitude geo? point? post? location? place?'],
  point: ['point geo? post? location?', 'geo post? location?', 'place point', 'latitude longitude geo?'],
  place: ['place name geo?', 'geo name', 'place full name geo?', 'geo full name', 'place post?'],
  country: ['country place? geo? name? post?'],
  'country-code': ['country code place? geo? post?'],
} as const;

export type Role = keyof typeof MEANINGS;
export const ROLES = Object.keys(MEANINGS) as Role[];

/** A column's claim to a role. The lowest rank wins. */
export interface Claim {
  role: Role;
  rank: number;
}

/** The user's own choice. */
export const CHOSEN = -1;
/** From this rank on, a name has a word that is not understood, and counts only where no other column does. */
export const DOUBTFUL = 100;

const RULES = ROLES.flatMap((role) =>
  MEANINGS[role].map((meaning, rank) => {
    const words = meaning.split(' ');
    return {
      role,
      rank,
      needed: words.filter((word) => !word.endsWith('?')) as Concept[],
      allowed: new Set(words.map((word) => word.replace('?', ''))),
    };
  }),
);

const NESTING_CONCEPTS: readonly Concept[] = ['user', 'place', 'geo', 'point', 'location', 'post', 'full', 'retweeted'];

export interface Meaning {
  claims: Claim[];
  /** Whether fields nested under this name may have roles. */
  mayNest: boolean;
}

export function meaningOf(name: string): Meaning {
  const concepts = conceptsIn(name);
  const isDoubtful = concepts.delete('unknown');
  const present = [...concepts];
  const claims: Claim[] = [];
  for (const { role, rank, needed, allowed } of RULES) {
    const fits = needed.every((concept) => concepts.has(concept)) && present.every((concept) => allowed.has(concept));
    if (!fits || present.length === 0 || claims.some((claim) => claim.role === role)) continue;
    if (!isDoubtful) claims.push({ role, rank: rank + tieBreak(role, name) });
    else if (role === 'text' || role === 'time') claims.push({ role, rank: rank + DOUBTFUL });
  }
  return {
    claims,
    mayNest: !isDoubtful && (/^data$/i.test(name) || present.every((concept) => NESTING_CONCEPTS.includes(concept))),
  };
}

/** A date may lack its time of day. Beside `screen_name`, `username` is the display name. `id_str` is the exact `id`. */
function tieBreak(role: Role, name: string): number {
  if (role === 'time') return /date$/i.test(name) ? 0.5 : 0;
  if (role === 'user') return /screen/i.test(name) ? -0.5 : 0;
  if (role === 'name') return /screen/i.test(name) ? 0.5 : 0;
  return /str$/i.test(name) ? -0.5 : 0;
}
