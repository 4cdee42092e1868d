import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { messageOf } from '../common/errors.js';
import type { Job } from '../common/job.js';
import type { Row } from '../common/json.js';
import type { Monitor, ReportStatus } from '../common/monitor.js';
import { backoff, MINUTE, SECOND, sleep } from '../common/time.js';
import type { Engine } from '../engines/engine.js';
import { type TopicRecord, toRecordBatch } from '../engines/records.js';
import { ENGLISH_TOPIC, SCORING_TOPIC, SENTIMENT_TOPIC, topicToScore } from '../post/topics.js';
import { ENGLISH, UNKNOWN_LANGUAGE } from '../sentiment/languages.js';
import { type Score, type Scorer, ScorerOutageError, unscored } from '../sentiment/scorer.js';
import { languageOf } from '../sources/shapes/language.js';
import { countScore } from './score-counts.js';

const SUBSCRIPTION = { name: 'scoring', outputTopic: SENTIMENT_TOPIC };
const SCORED_SHAPE = {
  Id: 'VARCHAR',
  Network: 'VARCHAR',
  CreatedAt: 'BIGINT',
  USER_NAME: 'VARCHAR',
  tweet_text: 'VARCHAR',
  sentiment: 'VARCHAR',
  polarity: 'DOUBLE',
  subjectivity: 'DOUBLE',
  model: 'VARCHAR',
  lang: 'VARCHAR',
};
const COLUMNS = ['ID', 'CREATEDAT', 'USER_NAME', 'TEXT'];
/** Posts in one call to the scorer: few enough that the page stays alive, and that little is repeated after an outage. */
const POSTS_PER_CALL = 1000;

export interface ScoringContext {
  engine: Engine;
  scorer: Scorer;
  monitor: Monitor;
  signal: AbortSignal;
}

/** `scoringtweets`, or failing that `engtweets`. It is called before any post is taken in, as it may move the job. */
export async function chooseTopicToScore(context: ScoringContext): Promise<string> {
  const { engine } = context;
  const topic = topicToScore(await engine.topics());
  // The new stream was filled with the stored posts, of which the English ones have their scores already.
  if (topic === SCORING_TOPIC) {
    const finish = (): Promise<void> => finishEnglish(context);
    await engine.handOver({ name: SUBSCRIPTION.name, from: ENGLISH_TOPIC, to: topic, finish });
  }
  return topic;
}

async function finishEnglish(context: ScoringContext): Promise<void> {
  const { signal } = context;
  signal.throwIfAborted();
  const job = startScoring(ENGLISH_TOPIC, context);
  try {
    await Promise.race([job.drain(), once(signal, 'abort')]);
  } finally {
    await job.stop();
  }
  signal.throwIfAborted();
}

/** Scores each post of `topic` into `sentimenttweets`, exactly once. */
export function startScoring(topic: string, { engine, scorer, monitor }: ScoringContext): Job {
  const report = monitor.track('job', 'scoring');
  let lastCall = 0;
  report({ state: 'running', detail: scorer.name });
  const job = engine.subscribe({
    ...SUBSCRIPTION,
    topic,
    columns: topic === SCORING_TOPIC ? [...COLUMNS, 'LANG'] : COLUMNS,
    slow: scorer.slow,
    async handle(rows, signal) {
      // While a small batch waits out the window, the next one gathers the whole window's posts.
      if (scorer.windowMs && rows.length < POSTS_PER_CALL) await sleep(lastCall + scorer.windowMs - Date.now(), signal);
      lastCall = Date.now();
      const posts = rows.map(toPost);
      // A model is a third faster while its table stays in the processor's cache.
      const byLanguage = posts.toSorted((a, b) => (a.language < b.language ? -1 : Number(a.language > b.language)));
      for (let from = 0; from < posts.length; from += POSTS_PER_CALL) {
        const some = byLanguage.slice(from, from + POSTS_PER_CALL);
        const scores = await scorePatiently(scorer, some, report, signal);
        for (const [index, post] of some.entries()) post.score = scores[index] ?? unscored(scorer.name);
        report({ state: 'running', detail: scorer.name, lag: posts.length - from - some.length });
        await setImmediate();
      }
      for (const { score, language } of posts) countScore(monitor.scores, score, language);
      return toRecordBatch(posts.map(toScoredRecord), SCORED_SHAPE);
    },
  });
  job.done.catch((error: unknown) => report({ state: 'failed', detail: messageOf(error) }));
  return job;
}

/** Throws away every score and all that was counted from them, so that the job starts again at the first post. */
export function rescore(engine: Engine): Promise<void> {
  return engine.restart(SUBSCRIPTION);
}

interface PostToScore {
  row: Row;
  text: string;
  time: number;
  language: string;
  score: Score;
}

const NOT_YET = unscored('');

function toPost(row: Row): PostToScore {
  // A connector's posts do not pass through intake, and may have X's older codes. `engtweets` gives no language.
  const language = row.LANG === undefined ? ENGLISH : (languageOf(row.LANG) ?? UNKNOWN_LANGUAGE);
  return { row, text: String(row.TEXT ?? ''), time: Number(row.CREATEDAT ?? 0), language, score: NOT_YET };
}

async function scorePatiently(
  scorer: Scorer,
  posts: readonly PostToScore[],
  report: ReportStatus,
  signal: AbortSignal,
): Promise<Score[]> {
  for (let failures = 1; ; failures++) {
    signal.throwIfAborted();
    try {
      return await scorer.score(posts, signal);
    } catch (error) {
      if (!(error instanceof ScorerOutageError)) throw error;
      report({ state: 'retrying', detail: `${error.message} Posts wait for their scores.` });
      await sleep(backoff(failures, SECOND, MINUTE), signal);
    }
  }
}

const rounded = (value: number | null): number | null => value && Math.round(value * 10_000) / 10_000;

function toScoredRecord({ row, time, language, score }: PostToScore): TopicRecord<unknown> {
  const value = {
    Id: row.ID,
    // It is no column, but lets a deletion tell this score from that of another network's post.
    Network: row.NETWORK,
    CreatedAt: row.CREATEDAT,
    USER_NAME: row.USER_NAME,
    tweet_text: row.TEXT,
    sentiment: score.sentiment,
    polarity: rounded(score.polarity),
    subjectivity: rounded(score.subjectivity),
    model: score.model,
    lang: language,
  };
  return { key: String(row.ID ?? ''), time, value };
}
