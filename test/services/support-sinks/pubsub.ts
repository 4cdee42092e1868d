import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import { openPubsub } from '../../../src/common/pubsub.js';
import { cachePath, installClient, run } from '../support/install.js';

const PROJECT = 'warble-test';

const cleanups = [];
afterAll(() => Promise.all(cleanups.map((cleanup) => cleanup())));

/**
 * Google's own in-memory Pub/Sub (Go's pstest) and Node client, installed on first use and stopped when the test file
 * ends. Warble reaches it through a relay, so that `stop` and `freeze` make outages in which no message is lost.
 */
export async function startPubsub() {
  // Whatever a test gets wrong, no client here or in a child process looks for Google's metadata server.
  process.env.METADATA_SERVER_DETECTION = 'none';
  await installClient('pubsub', '@google-cloud/pubsub@5.3.1');
  const program = cachePath('bin/pubsub-emulator');
  await run('go', ['build', '-o', program, '.'], { cwd: fileURLToPath(new URL('pubsub-emulator', import.meta.url)) });
  const child = spawn(program, { stdio: ['pipe', 'pipe', 'inherit'] });
  const direct = String((await once(child.stdout, 'data'))[0]).trim();
  const relay = await startRelay(Number(direct.split(':').at(-1)));

  const open = async (collection) =>
    (await openPubsub({ collection, name: '', project: PROJECT, emulator: direct }, 'This test')).client;
  const publisher = await open('topics');
  const subscriber = await open('subscriptions');
  cleanups.push(async () => {
    await Promise.all([publisher.close(), subscriber.close()]);
    relay.stop();
    child.kill();
  });
  const topicPath = (name) => `projects/${PROJECT}/topics/${name}`;
  const subscriptionPath = (name) => `projects/${PROJECT}/subscriptions/${name}`;
  const settings = { 'pubsub-emulator': `127.0.0.1:${relay.port}`, 'google-project': PROJECT };

  return {
    ...relay,
    /** For `new Settings(...)`, and the same as flags. */
    settings,
    args: Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]),
    /** Makes a topic, and a subscription of the same name. */
    async createTopic(name) {
      await publisher.createTopic({ name: topicPath(name) });
      await subscriber.createSubscription({
        name: subscriptionPath(name),
        topic: topicPath(name),
        ackDeadlineSeconds: 10,
      });
    },
    publish: (name, texts) =>
      publisher.publish({ topic: topicPath(name), messages: texts.map((text) => ({ data: Buffer.from(text) })) }),
    /** Takes and acknowledges all that waits, as `{ text, attributes }`. */
    async drain(name) {
      const subscription = subscriptionPath(name);
      const messages = [];
      while (true) {
        const [{ receivedMessages }] = await subscriber.pull({ subscription, maxMessages: 1000 });
        if (receivedMessages.length === 0) return messages;
        await subscriber.acknowledge({ subscription, ackIds: receivedMessages.map(({ ackId }) => ackId) });
        for (const { message } of receivedMessages) {
          messages.push({ text: String(message.data), attributes: message.attributes });
        }
      }
    },
  };
}

async function startRelay(targetPort) {
  const sockets = new Set();
  let frozen = false;
  const server = createServer((near) => {
    const far = connect(targetPort, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (chunk) => frozen || to.write(chunk)).on('error', () => undefined);
      from.on('close', () => {
        sockets.delete(from);
        to.destroy();
      });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const hangUp = () => {
    for (const socket of sockets) socket.destroy();
  };
  return {
    port,
    /** Cuts every connection and refuses new ones. */
    stop() {
      server.close();
      hangUp();
    },
    /** Keeps connections open, and passes nothing on. */
    freeze() {
      frozen = true;
    },
    /** Ends a stop or a freeze. */
    async start() {
      frozen = false;
      hangUp();
      if (!server.listening) await once(server.listen(port, '127.0.0.1'), 'listening');
    },
  };
}
