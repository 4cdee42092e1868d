import { setImmediate } from 'node:timers/promises';
import type { Job } from '../common/job.js';
import { type Dependent, needTopic } from '../common/needs.js';
import type { Engine } from '../engines/engine.js';
import { toRecordBatch } from '../engines/records.js';
import { splitPhrases } from '../phrases/split.js';
import { PHRASE_TOPIC, SCORING_TOPIC } from '../post/topics.js';
import { languageOf } from '../sources/shapes/language.js';

const COLUMNS = ['ID', 'CREATEDAT', 'AUTHOR', 'TEXT', 'LANG'];
const SHAPE = { Id: 'VARCHAR', Network: 'VARCHAR', CreatedAt: 'BIGINT', author: 'VARCHAR', phrases: 'VARCHAR' };
/** Few enough that the page stays alive. */
const POSTS_AT_ONCE = 2000;

export const PHRASES: Dependent = {
  name: 'phrases',
  needs: [needTopic(SCORING_TOPIC, ...COLUMNS), needTopic(PHRASE_TOPIC)],
};

/** Splits each post that is no retweet into `phrasetweets`, exactly once. */
export function startPhrases(engine: Pick<Engine, 'subscribe'>): Job {
  return engine.subscribe({
    name: PHRASES.name,
    topic: SCORING_TOPIC,
    columns: COLUMNS,
    outputTopic: PHRASE_TOPIC,
    async handle(rows) {
      const records = [];
      for (const { ID, NETWORK, CREATEDAT, AUTHOR, TEXT, LANG } of rows) {
        const phrases = splitPhrases(String(TEXT ?? ''), languageOf(LANG) ?? 'und');
        // The network is no column, but lets a deletion tell this post from another network's.
        const value = { Id: ID, Network: NETWORK, CreatedAt: CREATEDAT, author: AUTHOR, phrases };
        records.push({ key: String(ID ?? ''), time: Number(CREATEDAT ?? 0), value });
        if (records.length % POSTS_AT_ONCE === 0) await setImmediate();
      }
      return toRecordBatch(records, SHAPE);
    },
  });
}
