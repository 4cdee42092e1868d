import { Type } from '@sinclair/typebox';
import { count, limit, nullable, oneOf, time } from './fields.js';

const { Array: list, Boolean: flag, Number: number, Object: object, Optional: optional, String: text } = Type;

export const GRID = object({
  columns: list(object({ name: text(), type: text() })),
  rows: list(list(Type.Unknown()), { description: 'Integers too large for a double are strings' }),
  truncated: flag({ description: 'Whether there are more rows' }),
});

const windowing = nullable(object({ sizeMs: count(), advanceMs: count(), graceMs: count() }));

/** The panels that describe Warble itself. */
export const RUN_PANELS = {
  status: {
    summary: 'What this run is doing, and the times of its posts',
    parameters: {},
    result: object({
      engine: text(),
      input: oneOf(['live', 'replay', 'ended']),
      progress: nullable(object({ phase: oneOf(['reading', 'replaying']), fraction: nullable(number()) })),
      posts: count('Posts in the store, or under --keep-rows those that its tables count'),
      synthetic: count('How many of them are synthetic'),
      first: nullable(time(), 'The time of the first post, leaving out any dated far from the rest'),
      now: nullable(time(), 'Stream time: the same for the last post'),
      selection: object(
        { name: text(), description: text() },
        { description: 'Words for the posts of engstream, from its SQL' },
      ),
      troubles: list(text(), {
        description: 'Parts and queries that do not run, tables that lately lost rows, and a disk that is nearly full',
      }),
      notices: list(text(), { description: 'What the sources say, while there is no post or no recent one' }),
      scoringBacklog: count('Posts that wait for a score, where this process counts them'),
    }),
  },
  health: {
    summary: 'The state of each part, rates, lag, and late and rejected rows',
    parameters: {},
    result: object({
      startedAt: time(),
      counts: object({
        read: count(),
        stored: count(),
        duplicates: count(),
        filtered: count(),
        deleted: count(),
        rejected: count(),
      }),
      rate: number({ description: 'Posts stored a second, over the last ten seconds' }),
      lagMs: nullable(count(), 'How far stream time is behind the clock, for live input'),
      memoryBytes: count(),
      disk: nullable(
        object({
          folderBytes: count(),
          freeBytes: count(),
          bytesPerDay: nullable(number(), "The folder's growth over the last day, once the run is an hour old"),
          daysLeft: nullable(number(), 'Until the disk is full, while the folder grows'),
          warning: nullable(text()),
        }),
      ),
      parts: list(
        object({ kind: text(), name: text(), state: text(), detail: optional(text()), lag: optional(number()) }),
      ),
      queries: list(
        object({ id: text(), relation: text(), state: text(), lag: count('Records that it has yet to read') }),
        { description: "ksqlDB's queries. A state is running, paused, error, or unknown while ksqlDB does not answer" },
      ),
      tables: list(
        object({
          name: text(),
          streamTime: nullable(time()),
          closedThrough: nullable(time(), 'Windows that end by this time are final'),
          late: nullable(count(), 'Null where the engine cannot count late rows'),
          check: nullable(
            object({ unit: oneOf(['rows', 'groups']), expected: count(), counted: count() }),
            'On a cluster, how much the table has counted of what its input holds',
          ),
        }),
      ),
    }),
  },
  pipeline: {
    summary: 'The streams and tables of ksql/, with their SQL and row counts',
    parameters: {},
    result: object({
      relations: list(
        object({
          name: text(),
          kind: oneOf(['stream', 'table']),
          topic: text(),
          window: windowing,
          sources: list(text()),
          job: nullable(object({ name: text(), source: text() }), 'The job of Warble that writes its topic'),
          sql: text(),
          rows: count(),
          keptFrom: optional(time('Set if --keep-rows has left out the rows from before this time')),
        }),
      ),
    }),
  },
  relation: {
    summary: 'The newest rows of any stream or table',
    parameters: { name: text({ minLength: 1, maxLength: 500 }), limit: limit(100, 1000) },
    result: object({
      ...GRID.properties,
      chart: nullable(
        object({ column: text(), step: count(), points: list(object({ time: time(), value: number() })) }),
        'For a windowed table: its first numeric column, summed over each of its last 200 windows',
      ),
    }),
  },
};
