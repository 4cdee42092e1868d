// Replaces what names an account, for files that leave the analyst's hands. docs/reports.md says what stays.
import { createHmac, randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf, WarbleError } from '../common/errors.js';
import { toggleSetting } from '../common/setting.js';
import type { Settings } from '../common/settings.js';
import { checkDataFolder } from '../store/data-folder.js';

export const PSEUDONYMS = toggleSetting(
  'pseudonyms',
  'Replace accounts, and the ids and links of posts, with pseudonyms',
);

/** Handles are few enough to try them all, so a pseudonym hides one only for as long as this key is secret. */
export function pseudonymKey(dataFolder: string, settings: Settings): string {
  const given = settings.secret('pseudonym-key');
  if (given) return given;
  checkDataFolder(dataFolder);
  const path = join(dataFolder, 'pseudonym-key');
  const remedy = 'Set WARBLE_PSEUDONYM_KEY to a long random text, and keep it secret.';
  try {
    writeFileSync(path, `${randomBytes(32).toString('base64url')}\n`, { mode: 0o600, flag: 'wx' });
  } catch (cause) {
    if (codeOf(cause) !== 'EEXIST')
      throw new WarbleError(`The key for pseudonyms cannot be saved (${messageOf(cause)}).`, remedy, { cause });
  }
  const kept = readFileSync(path, 'utf8').trim();
  if (!kept) throw new WarbleError(`${path} is empty.`, `Delete it to get new pseudonyms. Or: ${remedy}`);
  return kept;
}

type FieldKind = 'account' | 'post' | 'withheld';

/** Matched against a field's path in lower case, with `_` for each step: User->ScreenName is user_screenname. */
const FIELDS: readonly (readonly [RegExp, FieldKind])[] = [
  [/(^|_)(author|account|handle|screen_?name)s?$|(^|_)(user|author|account)_?(id|name)$|^(user|name)$/, 'account'],
  [/mention.*name$/, 'account'],
  [/(^|_)(id|postid|post|reaction)$/, 'post'],
  [/^(posts_)?(refersto_)?url$|(^|_)user_(location|createdat|creat_at)$/, 'withheld'],
];

/** Sites whose links name an account, or lead to a post that does. */
const SOCIAL_SITES = `twitter.com x.com t.co twimg.com bsky.app bsky.social threads.net threads.com facebook.com fb.me
  instagram.com instagr.am tiktok.com linkedin.com reddit.com t.me tumblr.com twitpic.com vine.co weibo.com 4sq.com
  foursquare.com swarmapp.com twitch.tv flickr.com`.split(/\s+/);
/** A link may also hold another in its query, as those that share a post do. */
const ACCOUNT_LINK = new RegExp(
  String.raw`(^|\.|//|%2F%2F)(${SOCIAL_SITES.join('|').replaceAll('.', '\\.')})($|[/?#:%])|/(@|%40|(u|users?|profile|channel)/)`,
  'i',
);

const HOST = String.raw`[\w-]{1,63}(?:\.[\w-]{1,63}){1,8}`;
/** A handle in Latin letters ends where another script begins, as Japanese has no space there. Weibo's are Chinese. */
const LATIN = String.raw`[\w\p{sc=Latin}\p{M}]`;
const HANDLE = String.raw`${LATIN}+(?:[.\-]${LATIN}+)*(?:@${HOST})?|[\p{L}\p{M}][\p{L}\p{M}\p{N}_\-]*`;
/** One pass, so that nothing is replaced twice. */
const NAMING = new RegExp(
  [
    String.raw`(?<link>(?:https?://|(?<![\w@.\-])(?=${HOST}/))${HOST}(?:[/?#:][!-~]*[\w/=\-])?)`,
    String.raw`(?<post>at://[!-~]*\w)`,
    String.raw`\bdid:(?:plc|web):[\w.%\-]*\w`,
    // Bluesky's handles are often written with no sign.
    String.raw`(?<![\w\-])[\w\-]+\.bsky\.social\b`,
    // An email address.
    String.raw`(?<![\w.+\-])\w[\w.+\-]*@${HOST}`,
    String.raw`(?<sign>[@＠]"?|\bfrom:"?@?|\bu/)(?<handle>${HANDLE})`,
  ].join('|'),
  'giu',
);

export class Pseudonyms {
  private readonly kinds = new Map<string, FieldKind | undefined>();

  constructor(private readonly key: string) {}

  /** The same for a handle in any letter case, with or without its @. */
  account(name: string): string {
    return name === '' ? '' : `user_${this.digest('account', name.replace(/^@(?=.)/, '').toLowerCase(), 12)}`;
  }

  /** An id finds its post on the network, and Bluesky's hold the account's own. */
  post(id: string): string {
    return id === '' ? '' : `post_${this.digest('post', id, 16)}`;
  }

  inText(text: string): string {
    return text.replace(NAMING, (found: string, ...rest: unknown[]) => {
      const { link, post, sign = '', handle } = rest.at(-1) as Record<string, string | undefined>;
      if (post) return this.post(post);
      if (!link) return `${sign}${this.account(handle ?? found)}`;
      const address = link.replace(/^https?:\/\//i, '');
      return ACCOUNT_LINK.test(address) ? `link_${this.digest('link', address, 12)}` : this.inLink(link);
    });
  }

  /** A copy of a row, a panel's answer or any part of one. Fields are known by name, and all others count as text. */
  inValue<Value>(value: Value, path = ''): Value {
    return this.replace(value, path.toLowerCase()) as Value;
  }

  /** A link to another site may still carry who shared it, as in ?via=name. */
  private inLink(link: string): string {
    return link.replace(/([?&](?:via|author|user(?:name|_?id)?|screen_name)=)([^&#]+)/gi, (_, name, value) => {
      return `${name}${this.account(value)}`;
    });
  }

  private replace(value: unknown, path: string): unknown {
    if (value === null || value === undefined || typeof value === 'boolean') return value;
    if (Array.isArray(value)) return value.map((item) => this.replace(item, path));
    if (typeof value === 'object') {
      const within = (name: string): string => `${path && `${path}_`}${name.toLowerCase()}`;
      return Object.fromEntries(
        Object.entries(value).map(([name, field]) => [name, this.replace(field, within(name))]),
      );
    }
    const kind = this.kindOf(path);
    if (kind === 'withheld') return null;
    if (typeof value === 'string') return kind ? this[kind](value) : this.inText(value);
    // An id that was cast to a number keeps its column's type. A plural, such as `authors`, is a count.
    return kind && path.endsWith('id') ? null : value;
  }

  private kindOf(path: string): FieldKind | undefined {
    if (!this.kinds.has(path)) this.kinds.set(path, FIELDS.find(([pattern]) => pattern.test(path))?.[1]);
    return this.kinds.get(path);
  }

  private digest(kind: string, text: string, length: number): string {
    return createHmac('sha256', this.key).update(`${kind} ${text}`).digest('hex').slice(0, length);
  }
}
