import { toJson } from '../common/json.js';
import { extractHashtags, extractMentions } from '../post/entities.js';
import { type Correction, DEFAULT_NETWORK, type Post } from '../post/post.js';
import { languageOf } from '../sources/shapes/language.js';
import type { FilterLevel, PostFilter, Reject, SourceBatch, SourcePost } from '../sources/source.js';
import { liveTime, savedTime } from './event-time.js';
import { loadLanguageDetector } from './language.js';
import { estimateCountry } from './location/index.js';
import { PostPacker } from './packed-posts.js';
import { compilePhrases } from './phrases.js';

/** A source's batch after the steps that need no other post. */
export interface PreparedBatch {
  /** See `packed-posts.ts`. */
  packed: Uint8Array;
  /** Posts found, whether kept or filtered. */
  read: number;
  filtered: number;
  corrections: Correction[];
  rejects: Reject[];
}

export type Prepare = (batch: SourceBatch, origin: { name: string; live: boolean }) => PreparedBatch;

const LEVELS: readonly FilterLevel[] = ['none', 'low', 'medium'];

/** Filters posts, repairs their times, fills in what they lack, and packs them. */
export function createPrepare(filter: PostFilter): Prepare {
  const detectLanguage = loadLanguageDetector();
  const matchesPhrases = filter.track.length > 0 ? compilePhrases(filter.track) : undefined;
  const languages = new Set(filter.languages);
  const leastLevel = LEVELS.indexOf(filter.level);

  // Cheap tests go first, as a firehose is mostly thrown away. A post with no level cannot be judged, and is kept.
  function admit(post: SourcePost): boolean {
    if (post.FilterLevel && LEVELS.indexOf(post.FilterLevel) < leastLevel) return false;
    if (post.HashtagEntities === undefined) post.HashtagEntities = extractHashtags(post.Text).map((Text) => ({ Text }));
    if (post.UserMentionEntities === undefined) {
      post.UserMentionEntities = extractMentions(post.Text).map((ScreenName) => ({ ScreenName }));
    }
    if (matchesPhrases && !matchesPhrases(post)) return false;
    post.Lang ||= detectLanguage(post.Text);
    return languages.size === 0 || languages.has(languageOf(post.Lang) ?? 'und');
  }

  return ({ posts, corrections = [], rejects = [] }, origin) => {
    const now = Date.now();
    const packer = new PostPacker(1024 * (posts.length + 4));
    const undated: Reject[] = [];
    for (const post of posts) {
      const time = origin.live ? liveTime(post, now) : savedTime(post, now);
      if (time === undefined) {
        const cause = `Its date is ${post.CreatedAt > now ? 'in the future' : 'before 1970'}.`;
        undated.push({ origin: origin.name, cause, content: toJson(post) });
      } else if (admit(post)) {
        const record = toRawPost(post, time);
        packer.add(time, record.Network ?? DEFAULT_NETWORK, record.Id, toJson(record));
      }
    }
    const read = posts.length - undated.length;
    return {
      packed: packer.packed,
      read,
      filtered: read - packer.count,
      corrections,
      rejects: rejects.concat(undated),
    };
  };
}

// Null fields are left out, as they mean the same and are cheaper to write and to read.
function toRawPost(post: SourcePost, time: number): Post {
  const estimate = post.EstimatedCountryCode ? undefined : estimateCountry(post);
  return {
    CreatedAt: time,
    Id: post.Id,
    Network: post.Network || DEFAULT_NETWORK,
    Text: post.Text,
    Lang: post.Lang,
    Retweet: post.Retweet ?? post.Text.startsWith('RT @'),
    RetweetCount: post.RetweetCount ?? undefined,
    FavoriteCount: post.FavoriteCount ?? undefined,
    User: post.User ?? undefined,
    GeoLocation: post.GeoLocation ?? undefined,
    Place: post.Place ?? undefined,
    HashtagEntities: post.HashtagEntities ?? undefined,
    UserMentionEntities: post.UserMentionEntities ?? undefined,
    Url: post.Url ?? undefined,
    EstimatedCountryCode: estimate?.code ?? post.EstimatedCountryCode ?? undefined,
    EstimatedFrom: estimate?.from ?? post.EstimatedFrom ?? undefined,
  };
}
