import { type AddressInfo, isIPv6 } from 'node:net';
import websocket from '@fastify/websocket';
import { type FastifyInstance, fastify } from 'fastify';
import { codeOf, messageOf, WarbleError } from '../common/errors.js';
import { toJson } from '../common/json.js';
import { folderToken, guardAccess, isLoopback } from './access.js';
import { addDashboard, type DashboardOptions } from './dashboard.js';
import { describeFailure } from './http-error.js';
import { addProbeRoutes } from './routes/probes.js';
import { explainInvalid } from './routes/schemas.js';
import { ALLOW_HOST, HOST, PORT } from './settings.js';

export interface ServerOptions extends DashboardOptions {
  /** Serve only /healthz and /metrics. */
  healthOnly?: boolean;
}

export interface Server {
  /** The link to print. It carries the token only if Warble made that token itself. */
  url: string;
  close(): Promise<void>;
}

export async function startServer(options: ServerOptions): Promise<Server> {
  const { store, monitor, settings, healthOnly } = options;
  const host = settings.get(HOST).replace(/^\[|\]$/g, '');
  const port = settings.get(PORT);
  const givenToken = settings.secret('token');
  const madeToken = givenToken || isLoopback(host) ? undefined : folderToken(store.folder);

  const app = await createApp();
  guardAccess(app, { host, allowedHosts: settings.get(ALLOW_HOST), token: givenToken ?? madeToken });
  if (!healthOnly) await addDashboard(app, options);
  addProbeRoutes(app, store, monitor);
  await listen(app, host, port);

  const shownHost = host === '0.0.0.0' || host === '::' ? 'localhost' : isIPv6(host) ? `[${host}]` : host;
  const origin = `http://${shownHost}:${(app.server.address() as AddressInfo).port}`;
  return { url: madeToken && !healthOnly ? `${origin}/?token=${madeToken}` : origin, close: () => app.close() };
}

async function createApp(): Promise<FastifyInstance> {
  const app = fastify({
    forceCloseConnections: true,
    schemaErrorFormatter: explainInvalid,
    ajv: { customOptions: { removeAdditional: false } },
  });
  // Response schemas only describe the API. Compiling them to serializers would slow start-up for nothing.
  app.setSerializerCompiler(() => toJson);
  app.setReplySerializer(toJson);
  app.setErrorHandler((error, _request, reply) => {
    const { status, message } = describeFailure(error);
    return reply.code(status).type('application/json').removeHeader('content-disposition').send({ error: message });
  });
  app.setNotFoundHandler((_request, reply) =>
    reply.code(404).send({ error: 'There is no such route. /api/openapi.json lists them.' }),
  );
  // This comes before any guard, as it is what closes the socket of a refused upgrade.
  await app.register(websocket, {
    options: { maxPayload: 64 * 1024 },
    // A polite close would wait half a minute for a client that has stopped reading.
    preClose(this: FastifyInstance) {
      for (const socket of this.websocketServer.clients) socket.terminate();
      return Promise.resolve();
    },
  });
  return app;
}

async function listen(app: FastifyInstance, host: string, port: number): Promise<void> {
  try {
    await app.listen({ host, port });
  } catch (cause) {
    await app.close();
    const otherPort = 'choose another port with --port (0 takes any free one).';
    switch (codeOf(cause)) {
      case 'EADDRINUSE':
        throw new WarbleError(`Port ${port} is in use on ${host}.`, `Stop the program that has it, or ${otherPort}`);
      case 'EACCES':
        throw new WarbleError(`This user may not listen on port ${port}.`, `Ask for the right, or ${otherPort}`);
      default:
        throw new WarbleError(
          `The page cannot listen on ${host} (${messageOf(cause)}).`,
          'Give --host an address of this machine, such as 127.0.0.1 or 0.0.0.0.',
          { cause },
        );
    }
  }
}
