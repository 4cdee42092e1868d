import { UsageError } from '../common/errors.js';
import type { Job } from '../common/job.js';
import type { Log, Monitor } from '../common/monitor.js';
import { allOrFirstError } from '../common/promises.js';
import { ONCE } from '../common/run-settings.js';
import { durationSetting, listSetting, type Setting, textSetting, toggleSetting } from '../common/setting.js';
import type { Settings } from '../common/settings.js';
import { MINUTE } from '../common/time.js';
import type { RejectsFile } from '../store/rejects.js';
import { listRelations } from '../store/relations.js';
import type { Session } from '../store/session.js';
import {
  findRelation,
  forgetSinkPosition,
  listSinkPositions,
  type SinkPosition,
  saveSinkPosition,
} from '../store/sink-positions.js';
import type { Store } from '../store/store.js';
import { bigquery } from './bigquery/index.js';
import { cassandra } from './cassandra/index.js';
import { missingRelation } from './delivery/courier.js';
import { SinkRunner } from './delivery/runner.js';
import { elasticsearch } from './elasticsearch/index.js';
import { kafka } from './kafka.js';
import { parquet } from './parquet/index.js';
import { pubsub } from './pubsub.js';
import type { Sink, SinkKind } from './sink.js';

const KINDS = new Map<string, SinkKind>([
  ['parquet', parquet],
  ['bigquery', bigquery],
  ['pubsub', pubsub],
  ['kafka', kafka],
  ['elasticsearch', elasticsearch],
  ['cassandra', cassandra],
]);

export const SINK = listSetting('sink', '[FROM=]KIND:TARGET', `Deliver results to ${[...KINDS.keys()].join(', ')}`);
const FROM = textSetting('sink-from', 'NAME', 'The stream or table for each sink that names none', 'sentimentstream');
const WAIT = durationSetting('sink-wait', 'With --once, how long to wait for a destination that is down', MINUTE);
const FORGET = toggleSetting('forget-sinks', "Drop the positions of earlier runs' sinks, which hold back --retain");

export const SINK_SETTINGS: Setting<unknown>[] = [
  ...new Set([SINK, FROM, WAIT, FORGET, ...[...KINDS.values()].flatMap((kind) => kind.settings)]),
];

/** Makes the sink that `[FROM=]KIND:TARGET` names. It checks its settings and its client now, and connects later. */
export async function createSink(spec: string, options: { settings: Settings; log: Log }): Promise<Sink> {
  const [, from, name = '', target = ''] = /^(?:([^=:]+)=)?([^:]*):?(.*)$/s.exec(spec) ?? [];
  const kind = KINDS.get(name);
  if (!kind) {
    throw new UsageError(
      `There is no sink called "${name}".`,
      `Choose from ${[...KINDS.keys()].join(', ')}, as in --sink parquet:out.`,
    );
  }
  return Object.assign(await kind.create({ ...options, target }), { from });
}

/** The stream or table that a sink reads. */
export const relationOf = (sink: Sink, settings: Settings): string => (sink.from ?? settings.get(FROM)).toLowerCase();

export interface SinkContext {
  store: Store;
  monitor: Monitor;
  rejects: RejectsFile;
  settings: Settings;
  /** The store is being filled from a cluster, so a stream or table that it lacks may yet come. */
  filling?: boolean;
}

/** Once it resolves, each sink has a position, so retention may start. Call it even with no sinks. */
export async function startSinks(sinks: readonly Sink[], context: SinkContext): Promise<Job> {
  const { store, monitor, rejects, settings } = context;
  const patienceMs = settings.get(ONCE) ? settings.get(WAIT) : undefined;
  const needed = sinks.length > 0 || settings.get(FORGET);
  const placed = needed ? await store.write((transaction) => place(transaction, sinks, context)) : [];
  const runners = placed.map(([sink, at]) => new SinkRunner(sink, at, { store, monitor, rejects, patienceMs }));
  return {
    done: Promise.all(runners.map(({ done }) => done)).then(() => undefined),
    async drain() {
      // One that is down must not cut the others short.
      await allOrFirstError(runners.map((runner) => runner.drain()));
    },
    async stop() {
      await Promise.all(runners.map((runner) => runner.stop()));
    },
  };
}

/** Finds each sink's position. A new one starts at the first stored row. */
async function place(
  transaction: Session,
  sinks: readonly Sink[],
  { settings, filling }: SinkContext,
): Promise<[Sink, SinkPosition][]> {
  const relations = await listRelations(transaction);
  const saved = await listSinkPositions(transaction);
  const placed: [Sink, SinkPosition][] = [];
  for (const sink of sinks) {
    const relation = relationOf(sink, settings);
    if (!filling && !findRelation(relations, relation)) throw await missingRelation(transaction, sink, relation);
    const isSame = (other: SinkPosition): boolean => other.sink === sink.name && other.relation === relation;
    if (placed.some(([, other]) => isSame(other))) {
      throw new UsageError(`The sink ${sink.name} is given twice.`, 'Give it once.');
    }
    const position = saved.find(isSame) ?? { sink: sink.name, relation, marks: [], erased: 0 };
    await saveSinkPosition(transaction, position);
    placed.push([sink, position]);
  }
  for (const position of settings.get(FORGET) ? saved : []) {
    if (!placed.some(([, kept]) => kept === position)) await forgetSinkPosition(transaction, position);
  }
  return placed;
}
