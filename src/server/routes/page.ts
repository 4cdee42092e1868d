import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { FastifyInstance } from 'fastify';
import { packagePath } from '../../common/paths.js';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Gives each file of the built page a route of its own, so that no request ever names a path on disk. */
export function addPageRoutes(app: FastifyInstance): void {
  const folder = packagePath('dist/web');
  for (const name of readdirSync(folder)) {
    const type = TYPES[extname(name)];
    if (!type) continue;
    const bytes = readFileSync(join(folder, name));
    const etag = `W/"${createHash('sha256').update(bytes).digest('base64url')}"`;
    let compressed: Promise<Buffer> | undefined;
    app.get(name === 'index.html' ? '/' : `/${name}`, { schema: { hide: true } }, async ({ headers }, reply) => {
      reply.type(type).headers({ etag, 'cache-control': 'private, no-cache', vary: 'accept-encoding' });
      if (headers['if-none-match'] === etag) return reply.code(304).send();
      if (!headers['accept-encoding']?.includes('gzip')) return bytes;
      compressed ??= promisify(gzip)(bytes);
      return reply.header('content-encoding', 'gzip').send(await compressed);
    });
  }
}
