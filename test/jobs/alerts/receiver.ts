import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A webhook that answers with `statuses` in turn, and with 200 after them. */
export async function startReceiver(statuses = []) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const status = statuses.shift() ?? 200;
    calls.push({ status, key: request.headers['idempotency-key'], body: await json(request) });
    response.writeHead(status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { calls, url: `http://127.0.0.1:${server.address().port}/hooks/private-path` };
}
