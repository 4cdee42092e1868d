import { createHash } from 'node:crypto';
import { toJson } from '../../common/json.js';
import { quoteText } from '../../common/sql-text.js';
import type { Session } from '../../store/session.js';

export interface Alert {
  /** The same whenever the same posts are judged. */
  id: string;
  kind: 'burst' | 'story' | 'sentiment';
  /** A burst's hashtag without its `#`, a story's leading phrase, or the way that sentiment swung. */
  subject: string;
  from: number;
  to: number;
  /** A burst's distinct authors a minute, a story's in all, or mean polarity. */
  value: number;
  /** What the same measure was in the time before. */
  baseline: number;
  message: string;
  /** The phrases and hashtags that rose with the subject. */
  terms: string[];
  /** The mean polarity of `posts`. */
  mood: number | null;
  /** The most typical first. Their texts are not kept here, so that a deletion takes them away. */
  posts: { id: string; time: number }[];
}

/** How many of an alert's posts are shown. */
export const TYPICAL_POSTS = 3;

type Details = Pick<Alert, 'terms' | 'mood' | 'posts'>;
const NO_DETAILS: Details = { terms: [], mood: null, posts: [] };

export function makeAlert(facts: Omit<Alert, 'id' | keyof Details> & Partial<Details>): Alert {
  const id = createHash('sha256').update(`${facts.kind} ${facts.to} ${facts.subject}`).digest('hex').slice(0, 20);
  return { id, ...NO_DETAILS, ...facts };
}

// Deliveries are kept apart because alerts are worked out again when history changes, and must not be sent again.
export const ALERT_SCHEMA = `
CREATE TABLE IF NOT EXISTS warble.alerts (
  id VARCHAR NOT NULL, kind VARCHAR NOT NULL, subject VARCHAR NOT NULL, started BIGINT NOT NULL, ended BIGINT NOT NULL,
  value DOUBLE NOT NULL, baseline DOUBLE NOT NULL, message VARCHAR NOT NULL);
ALTER TABLE warble.alerts ADD COLUMN IF NOT EXISTS terms VARCHAR[] DEFAULT [];
ALTER TABLE warble.alerts ADD COLUMN IF NOT EXISTS mood DOUBLE;
ALTER TABLE warble.alerts ADD COLUMN IF NOT EXISTS posts STRUCT(id VARCHAR, "time" BIGINT)[] DEFAULT [];
CREATE TABLE IF NOT EXISTS warble.alert_deliveries (id VARCHAR NOT NULL, state VARCHAR NOT NULL);`;

export const ALERT_COLUMNS = 'alerts.* RENAME (started AS "from", ended AS "to")';

/** Puts `alerts` in the place of all those of these kinds that ended after `time`. */
export async function replaceAlerts(
  transaction: Session,
  kinds: readonly Alert['kind'][],
  time: number,
  alerts: readonly Alert[],
): Promise<void> {
  await transaction.run(`DELETE FROM warble.alerts WHERE kind IN (${kinds.map(quoteText)}) AND ended > $1`, [time]);
  if (alerts.length === 0) return;
  await transaction.run(
    `INSERT INTO warble.alerts
     SELECT unnest(from_json($1, '[{"id": "VARCHAR", "kind": "VARCHAR", "subject": "VARCHAR", "from": "BIGINT",
       "to": "BIGINT", "value": "DOUBLE", "baseline": "DOUBLE", "message": "VARCHAR", "terms": ["VARCHAR"],
       "mood": "DOUBLE", "posts": [{"id": "VARCHAR", "time": "BIGINT"}]}]'), max_depth := 2)`,
    [toJson(alerts)],
  );
}

/** The alerts that overlap a period, newest first. */
export async function listAlerts(
  session: Session,
  { from = 0, to = Number.MAX_SAFE_INTEGER, limit = 100 } = {},
): Promise<Alert[]> {
  const tables = await session.rows(
    "SELECT 1 FROM duckdb_tables() WHERE schema_name = 'warble' AND table_name = 'alerts'",
  );
  if (tables.length === 0) return [];
  const alerts = await session.rows<Alert>(
    `SELECT ${ALERT_COLUMNS} FROM warble.alerts WHERE ended > $1 AND started < $2
     ORDER BY ended DESC, value DESC, id LIMIT $3`,
    [from, to, limit],
  );
  // A folder of an earlier release lacks the details until it is run again.
  return alerts.map((alert) => ({ ...NO_DETAILS, ...alert }));
}

/** The alerts that ended in the `lengthMs` up to `time`, newest first. */
export async function listRecentAlerts(session: Session, time: number, lengthMs: number): Promise<Alert[]> {
  const alerts = await listAlerts(session, { from: time - lengthMs, to: time, limit: Number.MAX_SAFE_INTEGER });
  return alerts.filter(({ to }) => to <= time);
}
