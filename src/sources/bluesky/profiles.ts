import { isObject } from '../../common/json.js';
import type { Log } from '../../common/monitor.js';
import { backoff, MINUTE, SECOND, sleep } from '../../common/time.js';
import type { Author } from '../../post/post.js';
import { callJson, endpoint } from '../live/http.js';
import { Interruption } from '../live/interruption.js';
import { fieldsOf, itemsOf } from '../shapes/values.js';
import type { SourcePost } from '../source.js';

const ACTORS_PER_CALL = 25;
/** At most eight calls a second, which is under Bluesky's limit of 3,000 in five minutes. */
const CALL_SPACING = 125;
const CALLS_PER_BATCH = 4;
const PATIENCE = 2 * SECOND;
const REMEMBERED = 50_000;

/** Puts names to the DIDs that Jetstream carries. It is best effort: a post never waits long, and keeps its DID. */
export class Profiles {
  /** In order of last use. An account that could not be found has an empty entry. */
  private readonly known = new Map<string, Author>();
  private nextCallAt = 0;
  private failures = 0;

  constructor(
    private readonly api: URL | undefined,
    private readonly log: Log,
  ) {}

  rename(did: string, handle: string): void {
    // A lookup will tell more about an account than its handle.
    if (this.api && !this.known.has(did)) return;
    if (isHandle(handle)) this.remember(did, { ...this.known.get(did), ScreenName: handle });
    else this.known.delete(did);
  }

  async fillIn(posts: readonly SourcePost[], signal: AbortSignal): Promise<void> {
    const dids = posts.map((post) => post.User?.Id ?? '');
    const unknown = [...new Set(dids)].filter(
      (did) => /^did:[a-z]+:[\w.:%-]{1,200}$/.test(did) && !this.known.has(did),
    );
    if (this.api && unknown.length > 0) await this.lookUp(this.api, unknown, signal);
    for (const post of posts) {
      const did = post.User?.Id ?? '';
      const profile = this.known.get(did);
      if (!profile) continue;
      this.remember(did, profile);
      post.User = { ...post.User, ...profile };
    }
  }

  private async lookUp(api: URL, dids: string[], signal: AbortSignal): Promise<void> {
    if (this.failures > 0 && Date.now() < this.nextCallAt) return;
    // While this waits, more posts gather, so that the next calls are fuller.
    await sleep(Math.min(this.nextCallAt - Date.now(), CALLS_PER_BATCH * CALL_SPACING), signal);
    const calls: Promise<void>[] = [];
    while (dids.length > 0 && calls.length < CALLS_PER_BATCH) {
      calls.push(this.call(api, dids.splice(0, ACTORS_PER_CALL), signal));
    }
    this.nextCallAt = Date.now() + calls.length * CALL_SPACING;
    try {
      await Promise.all(calls);
      this.failures = 0;
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      if (this.failures++ === 0 && !signal.aborted) {
        this.log.warn(`bluesky: handles cannot be looked up, so authors show as DIDs for now. ${error.message}`);
      }
      this.nextCallAt = Date.now() + (error.waitMs ?? backoff(this.failures, 10 * SECOND, 5 * MINUTE));
    }
  }

  private async call(api: URL, dids: readonly string[], signal: AbortSignal): Promise<void> {
    const url = endpoint(api, '/xrpc/app.bsky.actor.getProfiles');
    for (const did of dids) url.searchParams.append('actors', did);
    const { value } = await callJson(url, { signal, silenceMs: PATIENCE });
    const profiles = itemsOf(fieldsOf(value).profiles).map(fieldsOf);
    for (const did of dids) this.remember(did, toAuthor(profiles.find((profile) => profile.did === did) ?? {}));
  }

  private remember(did: string, profile: Author): void {
    this.known.delete(did);
    this.known.set(did, profile);
    if (this.known.size > REMEMBERED) this.known.delete(this.known.keys().next().value ?? '');
  }
}

function isHandle(handle: unknown): handle is string {
  return typeof handle === 'string' && handle !== 'handle.invalid';
}

function toAuthor({
  handle,
  displayName,
  followersCount,
  followsCount,
  verification,
}: Record<string, unknown>): Author {
  const author: Author = {};
  if (isHandle(handle)) Object.assign(author, { ScreenName: handle, Name: handle });
  if (typeof displayName === 'string' && displayName !== '') author.Name = displayName;
  if (Number.isInteger(followersCount)) author.FollowersCount = Number(followersCount);
  if (Number.isInteger(followsCount)) author.FriendsCount = Number(followsCount);
  if (isObject(verification)) author.Verified = verification.verifiedStatus === 'valid';
  return author;
}
