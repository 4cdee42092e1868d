import { codeOf, UsageError } from '../../common/errors.js';
import { toJson } from '../../common/json.js';
import { SECOND } from '../../common/time.js';
import type { Alert } from './alert.js';

const TIMEOUT_MS = 10 * SECOND;

/** No cause quotes the address, which is often the webhook's only secret. */
export type Outcome =
  { state: 'sent' } | { state: 'refused'; cause: string } | { state: 'pending'; cause: string; retryAfterMs: number };

export function checkWebhookUrl(url: string): void {
  if (URL.canParse(url) && /^https?:$/.test(new URL(url).protocol)) return;
  throw new UsageError('The alert webhook is not a web address.', 'Give one that starts with https:// or http://.');
}

/** A hashtag from a file can hold anything. Full-width punctuation reads the same, and makes no link, mention or markup. */
function inert(tag: string): string {
  return tag
    .slice(0, 200)
    .replace(/[!-/:-@[-^`{-~]/g, (mark) => String.fromCharCode(mark.charCodeAt(0) + 0xfee0))
    .replace(/[\p{Cc}\p{Bidi_Control}\s]/gu, ' ');
}

export function webhookBody(alert: Alert, synthetic: boolean): string {
  const { message, ...facts } = alert;
  const sentence =
    alert.kind === 'burst' ? message.replace(`#${alert.subject}`, () => `#${inert(alert.subject)}`) : message;
  const time = new Date(alert.to).toISOString().slice(0, 16).replace('T', ' ');
  const text = `${sentence} (${time} UTC${synthetic ? ', synthetic posts' : ''})`;
  return toJson({ version: 1, text, mrkdwn: false, alert: { ...facts, synthetic } });
}

export async function postAlert(url: string, alert: Alert, synthetic: boolean): Promise<Outcome> {
  const { default: axios } = await import('axios');
  try {
    const { status, headers, data } = await axios.post(url, webhookBody(alert, synthetic), {
      headers: { 'Content-Type': 'application/json', 'Idempotency-Key': alert.id },
      signal: AbortSignal.timeout(TIMEOUT_MS),
      maxRedirects: 0,
      responseType: 'stream',
      validateStatus: null,
    });
    data.destroy();
    if (status >= 200 && status < 300) return { state: 'sent' };
    const cause = `it answered ${status}`;
    if (status < 500 && status !== 408 && status !== 429) return { state: 'refused', cause };
    const retryAfter = String(headers['retry-after']);
    return {
      state: 'pending',
      cause,
      retryAfterMs: Number(retryAfter) * SECOND || Date.parse(retryAfter) - Date.now() || 0,
    };
  } catch (error) {
    const cause = axios.isCancel(error)
      ? 'it did not answer in time'
      : `it cannot be reached (${codeOf(error) ?? 'no answer'})`;
    return { state: 'pending', cause, retryAfterMs: 0 };
  }
}
