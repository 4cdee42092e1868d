// An alert as each chat service wants it.
import { phraseLabel } from '../../api/phrases.js';
import { type Alert, TYPICAL_POSTS } from './alert.js';

export const FORMATS = ['json', 'slack', 'discord', 'teams'] as const;
export type Format = (typeof FORMATS)[number];

/** Each is tried on an address's host and path. */
const ADDRESSES: [Format, RegExp][] = [
  ['slack', /^hooks\.slack(-gov)?\.com\/services\//],
  // With /slack or /github after its token, a Discord webhook reads that service's format instead.
  ['discord', /^(\w+\.)?discord(app)?\.com\/api\/(v\d+\/)?webhooks\/[^/]+\/[^/]+\/?$/],
  ['teams', /^[^/]+\.(webhook\.office\.com|logic\.azure\.com|api\.powerplatform\.com)\//],
];

export function formatOf({ hostname, pathname }: URL): Format {
  return ADDRESSES.find(([, pattern]) => pattern.test(hostname + pathname))?.[0] ?? 'json';
}

/** A hashtag from a file can hold anything. Full-width punctuation reads the same, and makes no link, mention or markup. */
function inert(tag: string): string {
  return tag
    .slice(0, 200)
    .toWellFormed()
    .replace(/[!-/:-@[-^`{-~]/g, (mark) => String.fromCharCode(mark.charCodeAt(0) + 0xfee0))
    .replace(/[\p{Cc}\p{Bidi_Control}\s]/gu, ' ');
}

export function formatAlert(format: Format, alert: Alert, synthetic: boolean): object {
  const { message, posts, ...facts } = alert;
  const sentence =
    alert.kind === 'burst' ? message.replace(`#${alert.subject}`, () => `#${inert(alert.subject)}`) : message;
  const time = new Date(alert.to).toISOString().slice(0, 16).replace('T', ' ');
  const terms = alert.terms.map((term) => (term.startsWith('#') ? `#${inert(term.slice(1))}` : phraseLabel(term)));
  const text = `${sentence}${terms.length > 0 ? ` With ${terms.join(', ')}.` : ''} (${time} UTC${synthetic ? ', synthetic posts' : ''})`;
  const json = {
    version: 1,
    text,
    mrkdwn: false,
    alert: { ...facts, posts: posts.slice(0, TYPICAL_POSTS), synthetic },
  };
  switch (format) {
    case 'json':
      return json;
    case 'slack':
      return { text, mrkdwn: false, blocks: [{ type: 'section', text: { type: 'plain_text', text, emoji: false } }] };
    case 'discord':
      // Discord has no plain text. Underscores would make italics, and the first # a heading.
      return { content: text.replace(/[_#]/g, '\\$&'), allowed_mentions: { parse: [] } };
    case 'teams':
      // Flows that have nothing to do with Teams have the same hosts, and read the plain fields.
      return { ...json, type: 'message', attachments: [adaptiveCard(text)] };
  }
}

/** A `TextRun` has no Markdown, unlike a `TextBlock`. */
function adaptiveCard(text: string): object {
  const body = [{ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text }] }];
  return {
    contentType: 'application/vnd.microsoft.card.adaptive',
    contentUrl: null,
    content: {
      $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
      type: 'AdaptiveCard',
      version: '1.2',
      body,
    },
  };
}
