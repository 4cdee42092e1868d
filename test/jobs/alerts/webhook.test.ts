import { expect, it, onTestFinished } from 'vitest';
import { Settings } from '../../../src/common/settings.js';
import { ALERT_SCHEMA, makeAlert, replaceAlerts } from '../../../src/jobs/alerts/alert.js';
import { queueAlerts, startDelivery } from '../../../src/jobs/alerts/delivery.js';
import { formatAlert } from '../../../src/jobs/alerts/formats.js';
import { startAlerts } from '../../../src/jobs/alerts/index.js';
import { readWebhook } from '../../../src/jobs/alerts/webhook.js';
import { Store } from '../../../src/store/store.js';
import { T0, testMonitor } from '../../support/fixtures.js';
import { startReceiver } from './receiver.js';

const burst = (subject, to = T0) =>
  makeAlert({
    kind: 'burst',
    subject,
    from: to - 60_000,
    to,
    value: 20,
    baseline: 1,
    message: `#${subject} is bursting.`,
  });

const webhookAt = (url, flags = {}) => readWebhook(new Settings({ 'alert-webhook': url, ...flags }, {}));

async function storeWith(alerts) {
  const store = await Store.inMemory();
  onTestFinished(() => store.close());
  await store.write(async (transaction) => {
    await transaction.run(`${ALERT_SCHEMA} CREATE TABLE log.engagement (WINDOWEND BIGINT, Network VARCHAR)`);
    await replaceAlerts(transaction, ['burst'], 0, alerts);
    await queueAlerts(transaction);
  });
  return store;
}

it('retries with the same key, passes over a refusal, and sends nothing twice', async () => {
  const alerts = [burst('first'), burst('second', T0 + 1), burst('third', T0 + 2)];
  const [first, second, third] = alerts.map(({ id }) => id);
  const [store, receiver, monitor] = [
    await storeWith(alerts),
    await startReceiver([503, 429, 200, 400]),
    testMonitor(),
  ];
  for (let run = 0; run < 2; run++) {
    await store.write((transaction) => queueAlerts(transaction));
    const job = startDelivery(store, webhookAt(receiver.url), monitor);
    await job.drain();
    await job.stop();
  }
  expect(receiver.calls.map(({ key, status }) => [key, status])).toEqual([
    [first, 503],
    [first, 429],
    [first, 200],
    [second, 400],
    [third, 200],
  ]);
  expect(monitor.messages.join()).toContain('it answered 400');
  expect(monitor.messages.join()).not.toContain('private-path');
});

it('lets a run end while the webhook is down, and keeps the alert', async () => {
  const [store, receiver] = [await storeWith([burst('tag')]), await startReceiver(Array(100).fill(500))];
  const job = startDelivery(store, webhookAt(receiver.url), testMonitor());
  await job.drain();
  await job.stop();
  expect(await store.rows('SELECT state FROM warble.alert_deliveries')).toEqual([{ state: 'pending' }]);
});

it('makes no mention, link or markup of a hashtag', () => {
  const subject = '<!channel> @here [a](b) $& 日本_語';
  const { text, alert } = formatAlert('json', burst(subject), true);
  expect(text).toBe(
    '#＜！channel＞ ＠here ［a］（b） ＄＆ 日本_語 is bursting. (2024-01-01 00:00 UTC, synthetic posts)',
  );
  expect(alert.subject).toBe(subject);
});

it('refuses an address that is not one, without quoting it', async () => {
  const settings = new Settings({}, { WARBLE_ALERT_WEBHOOK: 'private-path' });
  await expect(startAlerts({ store: await storeWith([]), monitor: testMonitor(), settings })).rejects.toThrow(
    /^The alert webhook is not a web address\. Give one that starts with https:\/\/ or http:\/\/\.$/,
  );
});

it.each([
  ['https://hooks.slack.com/services/T0/B0/secret', 'slack'],
  ['https://hooks.slack.com/triggers/T0/1/secret', 'json'],
  ['https://discord.com/api/webhooks/1/secret?thread_id=2', 'discord'],
  ['https://canary.discordapp.com/api/v10/webhooks/1/secret', 'discord'],
  ['https://discord.com/api/webhooks/1/secret/slack', 'json'],
  ['https://acme.webhook.office.com/webhookb2/secret', 'teams'],
  ['https://prod-1.westus.logic.azure.com:443/workflows/1/triggers/manual/paths/invoke', 'teams'],
  ['https://a.0b.environment.api.powerplatform.com:443/powerautomate/automations/direct/workflows/1', 'teams'],
  ['https://discord.com.example.org/api/webhooks/1/secret', 'json'],
  ['https://example.org/acme.webhook.office.com/', 'json'],
])('takes %s for %s', (url, format) => {
  expect(webhookAt(url).format).toBe(format);
});

async function sendTo(service, subject, format = service) {
  const [store, receiver] = [await storeWith([burst(subject)]), await startReceiver([], service)];
  const job = startDelivery(store, webhookAt(receiver.url, { 'alert-format': format }), testMonitor());
  await job.drain().finally(() => job.stop());
  return receiver.calls[0];
}

const MARKUP = ' _a_ @everyone <@1> <at>b</at> :c: {{DATE(d)}} e.com';
const SHOWN =
  '# _a_ ＠everyone ＜＠1＞ ＜at＞b＜／at＞ ：c： ｛｛DATE（d）｝｝ e．com is bursting. (2024-01-01 00:00 UTC)';

it('reaches Discord, which refuses the plain JSON, with no mention or markup', async () => {
  expect(await sendTo('discord', MARKUP, 'json')).toMatchObject({ status: 400 });
  expect(await sendTo('discord', MARKUP)).toMatchObject({
    status: 200,
    path: '/hooks/private-path?wait=true',
    body: { content: SHOWN.replace('# _a_', '\\# \\_a\\_'), allowed_mentions: { parse: [] } },
  });
  expect(await sendTo('discord', '_'.repeat(5000))).toMatchObject({ status: 200 });
});

it('reaches Slack and Teams as plain text', async () => {
  expect(await sendTo('slack', MARKUP)).toMatchObject({
    status: 200,
    body: { text: SHOWN, mrkdwn: false, blocks: [{ text: { type: 'plain_text', text: SHOWN, emoji: false } }] },
  });
  const { status, body } = await sendTo('teams', MARKUP);
  expect([status, body.attachments[0].content.body]).toEqual([
    200,
    [{ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text: SHOWN }] }],
  ]);
});
