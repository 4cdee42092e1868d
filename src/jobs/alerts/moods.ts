// The mood of an alert: the mean polarity of its posts. Scoring may be far behind, so a mood follows the scores.
import { toJson } from '../../common/json.js';
import { findLack, needStream } from '../../common/needs.js';
import { among } from '../../common/sql-text.js';
import { readPosition, savePosition } from '../../store/positions.js';
import { listRelations, logName, type Relation } from '../../store/relations.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';
import { type Alert, listAlerts } from './alert.js';

const SCORES = needStream('SENTIMENTSTREAM', 'ID', 'POLARITY');
const POSITION = 'job:alerts:moods';

export async function withMoods(session: Session, relations: readonly Relation[], alerts: Alert[]): Promise<Alert[]> {
  const posts = alerts.flatMap(({ id, posts }) => posts.map((post) => ({ alert: id, ...post })));
  if (posts.length === 0 || findLack([SCORES], relations)) return alerts;
  const times = posts.map(({ time }) => time);
  // Sums of whole numbers are the same in any order.
  const rows = await session.rows<{ alert: string; mood: number | null }>(
    `SELECT alert, round(avg(round(POLARITY * 1000)::INT) / 1000, 2) AS mood
     FROM (SELECT unnest(from_json($1, '[{"alert": "VARCHAR", "id": "VARCHAR", "time": "BIGINT"}]'), recursive := true)) p
     JOIN ${logName(SCORES.name)} s ON s.ID = p.id AND s.ROWTIME = p.time
     WHERE ${among('s.ROWTIME', times)} GROUP BY alert`,
    [toJson(posts)],
  );
  const moods = new Map(rows.map(({ alert, mood }) => [alert, mood]));
  return alerts.map((alert) => ({ ...alert, mood: moods.get(alert.id) ?? null }));
}

export class Moods {
  /** The last score that has been looked at. It is saved only along with a change, as each write has a cost. */
  private offset: number | undefined;

  constructor(private readonly store: Store) {}

  /** Brings the stored alerts up to date with the scores that have come since. Nothing more is waiting afterwards. */
  async revise(): Promise<false> {
    const { offset, changed } = await this.store.read((session) => this.findChanges(session));
    if (changed.length > 0) {
      await this.store.write(async (transaction) => {
        await transaction.run(
          `UPDATE warble.alerts SET mood = c.mood
           FROM (SELECT unnest(from_json($1, '[{"id": "VARCHAR", "mood": "DOUBLE"}]'), recursive := true)) c
           WHERE alerts.id = c.id`,
          [toJson(changed.map(({ id, mood }) => ({ id, mood })))],
        );
        await savePosition(transaction, POSITION, { version: 1, offset });
      });
    }
    this.offset = offset;
    return false;
  }

  private async findChanges(session: Session): Promise<{ offset: number; changed: Alert[] }> {
    const seen = this.offset ?? (await readPosition<{ offset: number }>(session, POSITION))?.offset ?? 0;
    const relations = await listRelations(session);
    const offset = relations.find(({ name }) => name === SCORES.name)?.lastOffset ?? seen;
    if (offset === seen || findLack([SCORES], relations)) return { offset, changed: [] };
    const [scored] = await session.rows<{ from: number | null; to: number }>(
      `SELECT min(ROWTIME) AS "from", max(ROWTIME) + 1 AS "to" FROM ${logName(SCORES.name)} WHERE _offset > ${seen}`,
    );
    if (!scored || scored.from === null) return { offset, changed: [] };
    const stored = await listAlerts(session, { from: scored.from, to: scored.to, limit: Number.MAX_SAFE_INTEGER });
    const revised = await withMoods(session, relations, stored);
    return { offset, changed: revised.filter(({ mood }, place) => mood !== stored[place]?.mood) };
  }
}
