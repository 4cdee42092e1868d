import { toJson } from '../common/json.js';
import { JsonWriter } from '../common/json-writer.js';
import { fillEntities } from '../post/entities.js';
import { type Correction, DEFAULT_NETWORK } from '../post/post.js';
import { type Piece, readPiece } from '../sources/files/piece.js';
import { languageOf } from '../sources/shapes/language.js';
import type { FilterLevel, PostFilter, Reject, SourceBatch, SourcePost } from '../sources/source.js';
import type { Field } from '../sql/types.js';
import { keysOf } from '../store/seen.js';
import { liveTime, savedTime } from './event-time.js';
import { addColumns, shapeWith } from './further-columns.js';
import { fillLanguages } from './language.js';
import { estimateCountry } from './location/index.js';
import type { PostBatch } from './post-batch.js';
import { compileTrack } from './track.js';

/** Plain data, which worker threads get too. */
export interface PrepareOptions {
  filter: Omit<PostFilter, 'matches'>;
  /** See `furtherColumns`. */
  columns: readonly Field[];
}

/** A source's batch after the steps that need no stored post. */
export interface PreparedBatch {
  posts: PostBatch;
  /** Posts found, whether kept or filtered. */
  read: number;
  filtered: number;
  /** The latest time among them. */
  newest: number;
  corrections: Correction[];
  rejects: Reject[];
}

/** Where posts are from. Those of a file may be put in time order at once, which makes the file's sort cheaper. */
export interface Origin {
  name: string;
  kind: 'live' | 'file' | 'file-to-sort';
}

const LEVELS: readonly FilterLevel[] = ['none', 'low', 'medium'];

/** Repairs posts' times, filters them, fills in what they lack, and writes them as JSON. */
export class Preparer {
  /** A migration may replace the columns during a run. */
  private writing: { columns: readonly Field[]; writer: JsonWriter } | undefined;
  private readonly matchesTrack: (post: SourcePost) => boolean;

  constructor(readonly options: PrepareOptions) {
    this.matchesTrack = compileTrack(options.filter.track);
  }

  piece(piece: Piece, kind: Origin['kind']): PreparedBatch {
    return this.batch(readPiece(piece), { name: piece.origin, kind });
  }

  batch({ posts, corrections = [], rejects = [] }: SourceBatch, origin: Origin): PreparedBatch {
    const now = Date.now();
    const undated: Reject[] = [];
    const dated: SourcePost[] = [];
    let newest = Number.NEGATIVE_INFINITY;
    for (const post of posts) {
      const time = origin.kind === 'live' ? liveTime(post, now) : savedTime(post, now);
      if (time === undefined) {
        const cause = `Its date is ${post.CreatedAt > now ? 'in the future' : 'before 1970'}.`;
        undated.push({ origin: origin.name, cause, content: toJson({ ...post, Record: undefined }) });
      } else {
        // A program's own source may keep its posts, so they are not changed.
        const own = origin.kind === 'live' ? { ...post } : post;
        own.CreatedAt = time;
        dated.push(own);
        newest = Math.max(newest, time);
      }
    }
    const kept = this.filter(dated);
    if (origin.kind === 'file-to-sort') kept.sort((a, b) => a.CreatedAt - b.CreatedAt);
    const [read, filtered] = [dated.length, dated.length - kept.length];
    if (origin.kind === 'live') corrections = corrections.map((correction) => ({ seenAt: now, ...correction }));
    return { posts: this.write(kept), read, filtered, newest, corrections, rejects: rejects.concat(undated) };
  }

  // Cheap tests go first, as a firehose is mostly thrown away. A post with no level cannot be judged, and is kept.
  private filter(posts: SourcePost[]): SourcePost[] {
    const { languages, level, includesPrivate } = this.options.filter;
    const matching = posts.filter((post) => {
      if (post.FilterLevel && LEVELS.indexOf(post.FilterLevel) < LEVELS.indexOf(level)) return false;
      if (post.IsPrivate && !includesPrivate) return false;
      fillEntities(post);
      return post.MatchesTrack || this.matchesTrack(post);
    });
    fillLanguages(matching);
    return languages.length > 0
      ? matching.filter(({ Lang }) => languages.includes(languageOf(Lang) ?? 'und'))
      : matching;
  }

  private write(posts: readonly SourcePost[]): PostBatch {
    const { columns } = this.options;
    if (this.writing?.columns !== columns) this.writing = { columns, writer: new JsonWriter(shapeWith(columns)) };
    const { writer } = this.writing;
    const ends = new Float64Array(posts.length);
    for (const [index, post] of posts.entries()) {
      post.Network ||= DEFAULT_NETWORK;
      post.Retweet ??= post.Text.startsWith('RT @');
      const estimate = post.EstimatedCountryCode ? undefined : estimateCountry(post);
      if (estimate) [post.EstimatedCountryCode, post.EstimatedFrom] = [estimate.code, estimate.from];
      writer.line(columns.length > 0 ? addColumns(post, post.Record ?? { ...post }, columns) : post);
      ends[index] = writer.size;
    }
    const keys = keysOf(posts.map((post) => ({ network: String(post.Network), id: post.Id, time: post.CreatedAt })));
    return { ...keys, lines: writer.take(), ends };
  }
}
