import { randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import { SECOND } from '../../common/time.js';
import { inboxOf, waitFor } from '../live/inbox.js';
import { Interruption, Silence, unreachable } from '../live/interruption.js';
import { BatchBuilder } from '../live/messages.js';
import { restorePosition, savedPosition } from '../live/position.js';
import { type Attempt, reconnecting } from '../live/reconnect.js';
import type { SourceBatch, SourceContext } from '../source.js';
import { Framing, isJsonObject } from './framing.js';

interface Options {
  name: string;
  host: string;
  port: number;
  silenceMs: number | undefined;
  once: boolean;
}

export function read(options: Options, context: SourceContext): AsyncIterable<SourceBatch> {
  const { name, host, port, silenceMs, once } = options;
  const peer = `${host}:${port}`;
  // A socket replays nothing, so the same text twice is two posts, in this run or another.
  const idPrefix = randomBytes(8).toString('hex');
  let texts = 0;
  let heardAt = restorePosition<{ time: number }>(name, context)?.time;

  function toBatch(messages: readonly string[], framing: Framing): BatchBuilder {
    const builder = new BatchBuilder(name);
    const now = Date.now();
    for (const message of messages) {
      const text = message.trim();
      if (text === '' || !builder.fits(message)) continue;
      if (framing.kind === 'lines' || isJsonObject(text)) builder.add(text);
      else builder.batch.posts.push({ CreatedAt: now, Id: `${idPrefix}-${++texts}`, Network: 'tcp', Text: text });
    }
    for (const post of builder.batch.posts) post.SeenAt = now;
    return builder;
  }

  function stamp({ batch }: BatchBuilder): SourceBatch {
    heardAt = Date.now();
    return { ...batch, position: savedPosition({ time: heardAt }) };
  }

  async function* readSocket(attempt: Attempt): AsyncIterable<SourceBatch> {
    const { signal } = attempt;
    const socket = connect({ host, port, keepAlive: true, keepAliveInitialDelay: 30 * SECOND });
    signal.addEventListener('abort', () => socket.destroy());
    const framing = new Framing();
    const inbox = inboxOf(socket, peer, { signal, silenceMs }, (chunk) => framing.split(chunk));
    const connected = new Promise((resolve, reject) => {
      socket.on('connect', resolve).on('error', (error) => reject(unreachable(peer, error)));
    });
    await waitFor(peer, { signal, silenceMs: silenceMs ?? 30 * SECOND }, connected);
    attempt.working();
    if (heardAt !== undefined) {
      const builder = new BatchBuilder(name);
      builder.batch.gaps.push({ from: heardAt, to: Date.now(), reason: 'The socket was not connected.' });
      yield stamp(builder);
    }

    let trouble: Interruption | undefined;
    try {
      for await (const messages of inbox) {
        const builder = toBatch(messages, framing);
        if (!builder.isEmpty) yield stamp(builder);
      }
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      trouble = error;
    }

    const { messages, rest } = framing.finish();
    const whole = isJsonObject(rest);
    const builder = toBatch(whole ? [...messages, rest] : messages, framing);
    if (!whole && rest.trim() !== '' && builder.fits(rest)) {
      builder.reject(rest, 'The connection closed before the message ended, with t_end or as a line of JSON.');
    }
    yield stamp(builder);
    if (once && !(trouble instanceof Silence)) return;
    throw trouble ?? new Interruption(`${peer} closed the connection.`);
  }

  return reconnecting(context, { once }, readSocket);
}
