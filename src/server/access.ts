import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { DAY, SECOND } from '../common/time.js';
import { HttpError } from './http-error.js';

export interface AccessRules {
  /** The address that the server listens on. */
  host: string;
  allowedHosts: readonly string[];
  token: string | undefined;
}

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

const TOKEN_FORM = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark"><title>Warble</title>
<h1>This page needs its token</h1>
<p>Open the link that Warble printed when it started, or give the value of WARBLE_TOKEN.</p>
<form><label>Token <input name="token" type="password" required autofocus></label> <button>Open</button></form></html>`;

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

/** A token of Warble's own making. It is kept in the data folder, so that open pages outlive a restart. */
export function folderToken(folder: string): string {
  const path = join(folder, 'page-token');
  const kept = existsSync(path) ? readFileSync(path, 'utf8').trim() : '';
  if (kept) return kept;
  const token = randomBytes(24).toString('base64url');
  writeFileSync(path, `${token}\n`, { mode: 0o600 });
  return token;
}

/** Checks the Host, the Origin and the token of every request, WebSocket upgrades included. */
export function guardAccess(app: FastifyInstance, { host, allowedHosts, token }: AccessRules): void {
  const named = new Set(allowedHosts.map((name) => nameOf(parseUrl(name.includes('://') ? name : `http://${name}`))));
  // Rebinding needs a DNS name, so a bare address is safe. A container cannot know the ones that it is reached by.
  const isOurs = (name: string): boolean =>
    isLoopback(name) ||
    named.has(name) ||
    (!isLoopback(host) && (isIP(name) > 0 || [host, hostname()].some((own) => own.toLowerCase() === name)));

  app.addHook('onRequest', async (request, reply) => {
    reply.headers(HEADERS);
    if (request.routeOptions.url === '/healthz') return;
    const address = parseUrl(`http://${request.headers.host ?? ''}`);
    if (!address || !isOurs(nameOf(address))) {
      throw new HttpError(403, 'Warble does not answer to this host name. Add it with --allow-host.');
    }
    if (isFromOtherSite(request, address, named)) throw new HttpError(403, 'Warble does not answer other sites.');
    if (token !== undefined) return checkToken(request, reply, token, `warble-token-${address.port}`);
  });
}

const parseUrl = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);
const nameOf = (url: URL | undefined): string => url?.hostname.replace(/^\[|\]$/g, '') ?? '';

function isFromOtherSite({ headers, routeOptions }: FastifyRequest, address: URL, named: Set<string>): boolean {
  if (headers.origin === undefined) {
    // Other sites may link to the page. Their images and frames send no Origin, and must not start queries.
    return routeOptions.url !== '/' && ['cross-site', 'same-site'].includes(String(headers['sec-fetch-site']));
  }
  const origin = parseUrl(headers.origin);
  if (!origin?.host) return true;
  // A proxy may rewrite Host, and then only Origin has the name that the user allowed.
  return origin.host !== address.host && !(named.has(nameOf(origin)) && origin.hostname !== address.hostname);
}

function checkToken(
  request: FastifyRequest,
  reply: FastifyReply,
  token: string,
  cookieName: string,
): FastifyReply | undefined {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  const matches = (given: string | null | undefined, wanted: string): boolean =>
    typeof given === 'string' && timingSafeEqual(digest(given), digest(wanted));
  // A token may hold characters that a cookie cannot.
  const pass = digest(token).toString('base64url');
  const isPage = request.routeOptions.url === '/';

  const query = new URLSearchParams(request.url.split('?')[1]);
  if (isPage && matches(query.get('token'), token)) {
    query.delete('token');
    return reply
      .header('set-cookie', `${cookieName}=${pass}; HttpOnly; SameSite=Lax; Max-Age=${(90 * DAY) / SECOND}`)
      .redirect(query.size > 0 ? `./?${query}` : './', 303);
  }
  const cookies = request.headers.cookie?.split(/;\s*/) ?? [];
  if (cookies.some((cookie) => matches(cookie, `${cookieName}=${pass}`))) return undefined;
  if (matches(/^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1], token)) return undefined;

  reply.header('www-authenticate', 'Bearer');
  if (isPage) return reply.code(401).type('text/html; charset=utf-8').send(TOKEN_FORM);
  throw new HttpError(401, 'This needs the token. Send it as "Authorization: Bearer TOKEN".');
}
