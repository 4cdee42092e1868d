import { createHash } from 'node:crypto';
import { toJson } from '../../common/json.js';
import type { Session } from '../../store/session.js';

export interface Alert {
  /** The same whenever the same posts are judged. */
  id: string;
  kind: 'burst' | 'sentiment';
  /** The hashtag without its `#`, or the way that sentiment swung: `positive` or `negative`. */
  subject: string;
  from: number;
  to: number;
  /** Distinct authors a minute, or mean polarity. */
  value: number;
  /** The same measure over the hour before. */
  baseline: number;
  message: string;
}

export function makeAlert(facts: Omit<Alert, 'id'>): Alert {
  const id = createHash('sha256').update(`${facts.kind} ${facts.to} ${facts.subject}`).digest('hex').slice(0, 20);
  return { id, ...facts };
}

// Deliveries are kept apart because alerts are worked out again when history changes, and must not be sent again.
export const ALERT_SCHEMA = `
CREATE TABLE IF NOT EXISTS warble.alerts (
  id VARCHAR NOT NULL, kind VARCHAR NOT NULL, subject VARCHAR NOT NULL, started BIGINT NOT NULL, ended BIGINT NOT NULL,
  value DOUBLE NOT NULL, baseline DOUBLE NOT NULL, message VARCHAR NOT NULL);
CREATE TABLE IF NOT EXISTS warble.alert_deliveries (id VARCHAR NOT NULL, state VARCHAR NOT NULL);`;

export const ALERT_COLUMNS = 'id, kind, subject, started AS "from", ended AS "to", value, baseline, message';

/** Puts `alerts` in the place of all those of their kind that ended after `time`. */
export async function replaceAlerts(
  transaction: Session,
  kind: Alert['kind'],
  time: number,
  alerts: readonly Alert[],
): Promise<void> {
  await transaction.run('DELETE FROM warble.alerts WHERE kind = $1 AND ended > $2', [kind, time]);
  if (alerts.length === 0) return;
  await transaction.run(
    `INSERT INTO warble.alerts
     SELECT unnest(from_json($1, '[{"id": "VARCHAR", "kind": "VARCHAR", "subject": "VARCHAR", "from": "BIGINT",
       "to": "BIGINT", "value": "DOUBLE", "baseline": "DOUBLE", "message": "VARCHAR"}]'), recursive := true)`,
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
  return session.rows<Alert>(
    `SELECT ${ALERT_COLUMNS} FROM warble.alerts WHERE ended > $1 AND started < $2
     ORDER BY ended DESC, value DESC, id LIMIT $3`,
    [from, to, limit],
  );
}
