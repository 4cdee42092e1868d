import { messageOf, UsageError, WarbleError } from './errors.js';
import { isObject } from './json.js';
import { loadOptional } from './optional.js';
import { type Setting, textSetting } from './setting.js';
import type { Settings } from './settings.js';

export const GOOGLE_PROJECT = textSetting(
  'google-project',
  'ID',
  "The Google Cloud project (default: the credentials')",
);
const EMULATOR = textSetting(
  'pubsub-emulator',
  'HOST:PORT',
  'A Pub/Sub emulator to use (default: PUBSUB_EMULATOR_HOST)',
);
export const PUBSUB_SETTINGS: Setting<unknown>[] = [GOOGLE_PROJECT, EMULATOR];

/** The gRPC status codes that callers tell apart. */
export const GRPC = {
  INVALID_ARGUMENT: 3,
  DEADLINE_EXCEEDED: 4,
  NOT_FOUND: 5,
  PERMISSION_DENIED: 7,
  RESOURCE_EXHAUSTED: 8,
  FAILED_PRECONDITION: 9,
  UNAVAILABLE: 14,
  UNAUTHENTICATED: 16,
} as const;

export function grpcCodeOf(error: unknown): number | undefined {
  return isObject(error) && typeof error.code === 'number' ? error.code : undefined;
}

export interface PubsubTarget {
  collection: 'topics' | 'subscriptions';
  name: string;
  project: string | undefined;
  emulator: string | undefined;
}

/** Reads `NAME` or `projects/PROJECT/COLLECTION/NAME`. */
export function readPubsubTarget(
  text: string | undefined,
  collection: PubsubTarget['collection'],
  settings: Settings,
): PubsubTarget {
  const [, named, name] = new RegExp(`^(?:projects/([^/]+)/${collection}/)?([\\w.~+%-]+)$`).exec(text ?? '') ?? [];
  if (!name) {
    throw new UsageError(
      `Pub/Sub needs the name of a ${collection.slice(0, -1)}.`,
      `Give pubsub:NAME or pubsub:projects/PROJECT/${collection}/NAME.`,
    );
  }
  const project = named ?? settings.get(GOOGLE_PROJECT);
  const emulator = settings.get(EMULATOR) ?? (process.env.PUBSUB_EMULATOR_HOST || undefined);
  if (emulator && !project) throw new UsageError('A Pub/Sub emulator needs a project.', 'Give --google-project.');
  return { collection, name, project, emulator };
}

interface LowLevelClient {
  initialize(): Promise<unknown>;
  close(): Promise<void>;
}

interface PubsubModule {
  PubSub: new (options: object) => { getClientConfig(): Promise<{ projectId: string }> };
  v1: Record<'PublisherClient' | 'SubscriberClient', new (options: object) => LowLevelClient>;
}

/**
 * Opens Google's `v1.PublisherClient` for a topic or `v1.SubscriberClient` for a subscription, whose calls are single
 * requests. `Calls` describes the ones that the caller makes, and `path` is the target's full name.
 */
export async function openPubsub<Calls>(
  { collection, name, project, emulator }: PubsubTarget,
  neededBy: string,
): Promise<{ client: Calls & LowLevelClient; path: string }> {
  const { PubSub, v1 } = await loadOptional<PubsubModule>('@google-cloud/pubsub', neededBy);
  // Unless it is told the universe, the client asks Google's metadata server for it, even to reach an emulator.
  const local = { apiEndpoint: emulator, emulatorMode: true, clientOptions: { universeDomain: 'googleapis.com' } };
  try {
    const options = await new PubSub({ projectId: project, ...(emulator && local) }).getClientConfig();
    const client = new v1[collection === 'topics' ? 'PublisherClient' : 'SubscriberClient'](options);
    await client.initialize();
    return { client: client as Calls & LowLevelClient, path: `projects/${options.projectId}/${collection}/${name}` };
  } catch (cause) {
    throw new WarbleError(
      `${neededBy} could not sign in to Google Cloud (${messageOf(cause).split('\n')[0]?.trim()}).`,
      'Set GOOGLE_APPLICATION_CREDENTIALS or run "gcloud auth application-default login", and give --google-project.',
      { cause },
    );
  }
}
