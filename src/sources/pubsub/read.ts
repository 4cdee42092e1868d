import { messageOf, WarbleError } from '../../common/errors.js';
import { GRPC, grpcCodeOf, openPubsub, type PubsubTarget } from '../../common/pubsub.js';
import { SECOND, sleep } from '../../common/time.js';
import { waitFor } from '../live/inbox.js';
import { Interruption } from '../live/interruption.js';
import { BatchBuilder, noteArrival } from '../live/messages.js';
import { Receipts } from '../live/receipts.js';
import { type Attempt, reconnecting } from '../live/reconnect.js';
import type { SourceBatch, SourceContext } from '../source.js';

interface Options {
  name: string;
  subscription: PubsubTarget;
  silenceMs: number;
  once: boolean;
}

interface Delivery {
  ackId: string;
  message: { data: Uint8Array; publishTime?: { seconds: unknown; nanos: number } | null };
}

type Call<Answer> = (request: object, options: { timeout: number; retry?: null }) => Promise<[Answer]>;

interface Subscriber {
  pull: Call<{ receivedMessages?: Delivery[] }>;
  acknowledge: Call<unknown>;
  getSubscription: Call<unknown>;
}

const LARGEST_MESSAGE = 10_000_000;
const LONGEST_PULL = 10 * SECOND;
/** An empty answer does not prove that a subscription is empty, so `--once` waits for this many in a row. */
const EMPTY_PULLS_TO_END = 3;

const REMEDIES: Record<number, string> = {
  [GRPC.NOT_FOUND]: 'Create the subscription, or check its name and --google-project.',
  [GRPC.PERMISSION_DENIED]: 'Give the account the role roles/pubsub.subscriber on it.',
  [GRPC.UNAUTHENTICATED]: 'Check GOOGLE_APPLICATION_CREDENTIALS.',
  [GRPC.INVALID_ARGUMENT]: "Check the subscription's name.",
  [GRPC.FAILED_PRECONDITION]: 'Check that it is a pull subscription, and still attached to its topic.',
};

/** Pulls one batch at a time, so that what Warble cannot take yet stays with Google. */
export function read(options: Options, context: SourceContext): AsyncIterable<SourceBatch> {
  return reconnecting(context, { once: options.once }, (attempt) => readSubscription(options, attempt, context));
}

async function* readSubscription(
  options: Options,
  attempt: Attempt,
  { log }: SourceContext,
): AsyncIterable<SourceBatch> {
  const { client, path } = await openPubsub<Subscriber>(options.subscription, 'The pubsub source');
  const receipts = new Receipts();
  const acknowledging = new Set<Promise<unknown>>();
  let warned = false;

  // Intake is not kept waiting for the answer: a message whose acknowledgement fails only comes again.
  function acknowledge(ackIds: string[]): void {
    const call = client
      .acknowledge({ subscription: path, ackIds }, { timeout: LONGEST_PULL })
      .catch((error: unknown) => {
        if (!warned) log.warn(`${options.name}: stored posts could not be acknowledged (${messageOf(error)}).`);
        warned = true;
      })
      .finally(() => acknowledging.delete(call));
    acknowledging.add(call);
  }

  try {
    for (let empty = 0; !options.once || empty < EMPTY_PULLS_TO_END; ) {
      const pulling = pull(client, path, options.silenceMs);
      const deliveries = await waitFor(path, { signal: attempt.signal, silenceMs: undefined }, pulling);
      attempt.working();
      empty = deliveries.length === 0 ? empty + 1 : 0;
      if (empty > 0) {
        await sleep(250, attempt.signal);
        continue;
      }
      const ackIds = deliveries.map(({ ackId }) => ackId);
      yield { ...toBatch(options.name, deliveries), acknowledge: receipts.expect(() => acknowledge(ackIds)) };
    }
  } finally {
    await receipts.settle();
    await Promise.all(acknowledging);
    await client.close();
  }
}

async function pull(client: Subscriber, subscription: string, silenceMs: number): Promise<Delivery[]> {
  try {
    const timeout = Math.min(silenceMs, LONGEST_PULL);
    const [answer] = await client.pull({ subscription, maxMessages: 1000 }, { timeout, retry: null });
    return answer.receivedMessages ?? [];
  } catch (error) {
    const code = grpcCodeOf(error);
    if (code === GRPC.DEADLINE_EXCEEDED && (await isAnswering(client, subscription, silenceMs))) return [];
    const problem = `Pub/Sub did not deliver from ${subscription} (${messageOf(error).split('\n')[0]?.slice(0, 200)}).`;
    const remedy = /invalid_grant/.test(problem) ? REMEDIES[GRPC.UNAUTHENTICATED] : REMEDIES[code ?? 0];
    if (remedy) throw new WarbleError(problem, remedy, { cause: error });
    throw new Interruption(problem, code === GRPC.RESOURCE_EXHAUSTED ? { status: 429 } : {});
  }
}

/** A pull also times out when there is nothing to deliver. Any answer to this, even a refusal, shows a live service. */
function isAnswering(client: Subscriber, subscription: string, timeout: number): Promise<boolean> {
  return client.getSubscription({ subscription }, { timeout, retry: null }).then(
    () => true,
    (error: unknown) => grpcCodeOf(error) === GRPC.PERMISSION_DENIED,
  );
}

function toBatch(origin: string, deliveries: readonly Delivery[]): SourceBatch {
  const builder = new BatchBuilder(origin);
  for (const { message } of deliveries) {
    const posts = builder.add(Buffer.from(message.data).toString(), LARGEST_MESSAGE);
    const { seconds, nanos = 0 } = message.publishTime ?? {};
    for (const post of posts) noteArrival(post, Number(seconds) * SECOND + Math.ceil(nanos / 1e6));
  }
  // Pub/Sub keeps no order, and a backlog out of order would be counted as late.
  builder.sortByTime();
  return builder.batch;
}
