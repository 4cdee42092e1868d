import { type Json, toJson } from '../common/json.js';
import type { Session } from './session.js';

/** Where a source, job or sink got to. Names are `kind:name`, and `Position` is whatever that part saved. */
export async function readPosition<Position = Json>(session: Session, name: string): Promise<Position | undefined> {
  const [row] = await session.rows<{ position: string }>('SELECT position FROM warble.positions WHERE name = $1', [
    name,
  ]);
  return row && JSON.parse(row.position);
}

export async function savePosition(transaction: Session, name: string, position: unknown): Promise<void> {
  const parameters = [name, toJson(position)];
  const updated = await transaction.run('UPDATE warble.positions SET position = $2 WHERE name = $1', parameters);
  if (updated === 0) await transaction.run('INSERT INTO warble.positions VALUES ($1, $2)', parameters);
}
