import { expect, it, onTestFinished } from 'vitest';
import { Settings } from '../../../src/common/settings.js';
import { ALERT_SCHEMA, makeAlert, replaceAlerts } from '../../../src/jobs/alerts/alert.js';
import { queueAlerts, startDelivery } from '../../../src/jobs/alerts/delivery.js';
import { startAlerts } from '../../../src/jobs/alerts/index.js';
import { webhookBody } from '../../../src/jobs/alerts/webhook.js';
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

async function storeWith(alerts) {
  const store = await Store.inMemory();
  onTestFinished(() => store.close());
  await store.write(async (transaction) => {
    await transaction.run(`${ALERT_SCHEMA} CREATE TABLE log.engagement (WINDOWEND BIGINT, Network VARCHAR)`);
    await replaceAlerts(transaction, 'burst', 0, alerts);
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
    const job = startDelivery(store, receiver.url, monitor);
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
  const job = startDelivery(store, receiver.url, testMonitor());
  await job.drain();
  await job.stop();
  expect(await store.rows('SELECT state FROM warble.alert_deliveries')).toEqual([{ state: 'pending' }]);
});

it('makes no mention, link or markup of a hashtag', () => {
  const subject = '<!channel> @here [a](b) $& 日本_語';
  const { text, alert } = JSON.parse(webhookBody(burst(subject), true));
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
