// What each sink has had. The sinks move these positions, and retention keeps all that lies beyond them.
import { WarbleError } from '../common/errors.js';
import { savePosition } from './positions.js';
import type { Relation, RelationProgress } from './relations.js';
import type { Session } from './session.js';

const VERSION = 1;
const PREFIX = 'sink:';

/** The sink has had each row whose `_offset` is at most `offset`, and whose window, if any, ends by `through`. */
export interface Mark {
  offset: number;
  through: number;
}

export interface SinkPosition {
  sink: string;
  relation: string;
  /** There are several only while a replay of older posts has reopened windows that the sink has had. */
  marks: Mark[];
  /** The `_offset` reached in `warble.erased`. */
  erased: number;
}

const nameOf = ({ relation, sink }: SinkPosition): string => `${PREFIX}${relation}=${sink}`;

export async function listSinkPositions(session: Session): Promise<SinkPosition[]> {
  const rows = await session.rows<{ position: string }>(
    'SELECT position FROM warble.positions WHERE starts_with(name, $1)',
    [PREFIX],
  );
  return rows.map(({ position }) => {
    const { version, ...saved }: SinkPosition & { version: number } = JSON.parse(position);
    if (version === VERSION) return saved;
    throw new WarbleError(
      `This data folder has version ${version} of a sink's position, and this Warble reads version ${VERSION}.`,
      'Upgrade Warble, or choose another folder with --data.',
    );
  });
}

export function saveSinkPosition(transaction: Session, position: SinkPosition): Promise<void> {
  return savePosition(transaction, nameOf(position), { version: VERSION, ...position });
}

export async function forgetSinkPosition(transaction: Session, position: SinkPosition): Promise<void> {
  await transaction.run('DELETE FROM warble.positions WHERE name = $1', [nameOf(position)]);
}

/** Marks only move on in `offset`, so a new one replaces all those that reach no further in time. */
export function withMark(position: SinkPosition, mark: Mark): SinkPosition {
  return { ...position, marks: [...position.marks.filter(({ through }) => through > mark.through), mark] };
}

/** A condition on `log.NAME` or `state.NAME` for the rows that the sink has yet to get. */
export function undelivered({ marks }: SinkPosition, { kind, window }: Relation): string {
  const windowed = kind === 'table' && window;
  const beyond = marks.map(({ offset, through }) =>
    windowed ? `(_offset > ${offset} OR WINDOWEND > ${through})` : `_offset > ${offset}`,
  );
  return beyond.join(' AND ') || 'true';
}

/** Finds a stream or table by the name that a user gave, in whatever case. */
export function findRelation<Found extends Relation & RelationProgress>(
  relations: readonly Found[],
  name: string,
): Found | undefined {
  return relations.find((relation) => relation.name.toLowerCase() === name.toLowerCase());
}
