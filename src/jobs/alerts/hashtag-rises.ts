// Hashtags that rise within minutes. The SQL counts their authors, so this needs no phrases, and retweets count.
import { toJson } from '../../common/json.js';
import { needStream } from '../../common/needs.js';
import { MINUTE } from '../../common/time.js';
import { logName } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import { BASELINE_MINUTES, LONGEST_SPAN, LOOK_BACK_MS, type Period, SPANS, sumMinutes } from './detector.js';
import { type Baseline, judgeRise, type Rise, type RiseRule } from './rise.js';

export const NEED_TAGGED_POSTS = needStream('HASHAUTHORSTREAM', 'ID', 'HASHTAG');

/** One hashtag's counts, by the end of the minute. */
export type TagMinutes = ReadonlyMap<number, { authors: number }>;
/** All posts, by the end of the minute. Minutes in which nothing was collected are absent. */
export type Volume = ReadonlyMap<number, number>;

export async function findHashtagRises(session: Session, period: Period, rule: RiseRule): Promise<Rise[]> {
  const tags = await readBusyTags(session, period, rule);
  if (tags.size === 0) return [];
  const volume = await readVolume(session, period);
  return [...volume.keys()].filter((end) => end > period.from).flatMap((end) => judgeHashtags(end, tags, volume, rule));
}

/** The tags that rise in a span that ends at `end`. A tag that rises in both spans comes twice, the shorter first. */
export function judgeHashtags(
  end: number,
  tags: ReadonlyMap<string, TagMinutes>,
  volume: Volume,
  rule: RiseRule,
): Rise[] {
  return SPANS.flatMap((span) => {
    const from = end - span * MINUTE;
    const busy = [...tags].filter(([, minutes]) =>
      sumMinutes(end, span, (minute) => Number((minutes.get(minute)?.authors ?? 0) >= rule.authors)),
    );
    const rest = (minute: number): number =>
      Math.max(
        busy.reduce((left, [, minutes]) => left - (minutes.get(minute)?.authors ?? 0), volume.get(minute) ?? 0),
        0,
      );
    const restNow = sumMinutes(end, span, rest);
    const collected = Array.from({ length: BASELINE_MINUTES }, (_, back) => from - back * MINUTE)
      .filter((minute) => busy.length > 0 && volume.has(minute))
      .map((minute) => ({ minute, rest: rest(minute) }))
      .reverse();

    return busy.flatMap(([tag, minutes]): Rise[] => {
      const authorsAt = (minute: number): number => minutes.get(minute)?.authors ?? 0;
      const authors = sumMinutes(end, span, authorsAt);
      const baseline: Baseline = (last = BASELINE_MINUTES) =>
        collected.slice(-last).map(({ minute, rest }) => ({ authors: authorsAt(minute), rest, slots: 1 }));
      const rise = judgeRise({ authors, rest: restNow, slots: span }, baseline, rule);
      return rise ? [{ term: `#${tag}`, kind: 'burst', from, to: end, authors, ...rise }] : [];
    });
  });
}

/** The ids of the posts of each hashtag that rises. A post's text need not show its hashtags. */
export async function readTaggedPosts(session: Session, rises: readonly Rise[]): Promise<Map<string, Set<string>>> {
  const [first, last] = [rises[0], rises.at(-1)];
  if (!first || !last) return new Map();
  const rows = await session.rows<{ term: string; ids: string }>(
    `SELECT '#' || hashtag AS term, to_json(list(ID))::VARCHAR AS ids FROM ${logName(NEED_TAGGED_POSTS.name)}
     WHERE ROWTIME >= $1 AND ROWTIME < $2 AND list_contains($3::JSON::VARCHAR[], hashtag) GROUP BY hashtag`,
    [first.to - LONGEST_SPAN * MINUTE, last.to, toJson([...new Set(rises.map(({ term }) => term.slice(1)))])],
  );
  return new Map(rows.map(({ term, ids }) => [term, new Set<string>(JSON.parse(ids))]));
}

async function readBusyTags(session: Session, { from, to }: Period, rule: RiseRule): Promise<Map<string, TagMinutes>> {
  const table = logName('HASH_AUTHORS');
  // Authors cost far more to count than posts, so they are counted only for the few tags with enough posts.
  const tags = await session.rows<{ tag: string }>(
    `SELECT DISTINCT hashtag AS tag FROM ${table} WHERE WINDOWEND > $1 AND WINDOWEND <= $2 AND ct >= $3`,
    [from - LONGEST_SPAN * MINUTE, to, rule.authors],
  );
  if (tags.length === 0) return new Map();
  const rows = await session.rows<{ tag: string; minutes: { end: number; authors: number }[] }>(
    `SELECT hashtag AS tag, list({'end': WINDOWEND, 'authors': authors}) AS minutes
     FROM ${table} WHERE WINDOWEND > $1 AND WINDOWEND <= $2 AND list_contains($4::JSON::VARCHAR[], hashtag)
     GROUP BY hashtag HAVING max(authors) >= $3`,
    [from - LOOK_BACK_MS, to, rule.authors, toJson(tags.map(({ tag }) => tag))],
  );
  return new Map(rows.map(({ tag, minutes }) => [tag, new Map(minutes.map((minute) => [minute.end, minute]))]));
}

/** Repeats of the most repeated hashtag are left out, or one account's flood would pass for growth, and hide a burst. */
async function readVolume(session: Session, { from, to }: Period): Promise<Volume> {
  const rows = await session.rows<{ minute: number; posts: number }>(
    `SELECT minute, greatest(posts - coalesce(repeats, 0), 0) AS posts
     FROM (SELECT (WINDOWSTART // ${MINUTE} + 1) * ${MINUTE} AS minute, sum(posts) AS posts
           FROM ${logName('ENGAGEMENT')} WHERE WINDOWEND > $1 AND WINDOWEND <= $2 GROUP BY ALL)
     LEFT JOIN (SELECT WINDOWEND AS minute, max(ct - authors) AS repeats
                FROM ${logName('HASH_AUTHORS')} WHERE WINDOWEND > $1 AND WINDOWEND <= $2 GROUP BY ALL) USING (minute)
     ORDER BY minute`,
    [from - LOOK_BACK_MS, to],
  );
  return new Map(rows.map(({ minute, posts }) => [minute, posts]));
}
