import type { Job } from '../../common/job.js';
import type { Monitor } from '../../common/monitor.js';
import { type Dependent, needWindowedTable } from '../../common/needs.js';
import { allOrFirstError } from '../../common/promises.js';
import type { Settings } from '../../common/settings.js';
import { MINUTE, SECOND } from '../../common/time.js';
import { followStore } from '../../store/follow.js';
import { readPosition, savePosition } from '../../store/positions.js';
import type { Session } from '../../store/session.js';
import type { Store } from '../../store/store.js';
import { supervise } from '../supervise.js';
import { ALERT_SCHEMA, type Alert } from './alert.js';
import { queueAlerts, startDelivery } from './delivery.js';
import type { Detector } from './detector.js';
import { Moods } from './moods.js';
import { review } from './review.js';
import { ALERT_AUTHORS, ALERT_RATIO, ALERT_REPLAYS, ALERT_SWING } from './settings.js';
import { STORY_ALERTS, storyDetector } from './stories.js';
import { SWING_ALERTS, swingDetector } from './swings.js';
import { readWebhook } from './webhook.js';

export { type Alert, listAlerts, TYPICAL_POSTS } from './alert.js';
export { ALERT_SETTINGS } from './settings.js';

const WEBHOOK: Dependent = { name: 'alert webhook', needs: [needWindowedTable('ENGAGEMENT', 'NETWORK')] };

export const ALERT_JOBS = [STORY_ALERTS, SWING_ALERTS, WEBHOOK];

/** An alert that is found later than this, as after a long stop, is history rather than news. */
const NEWS_MS = 30 * MINUTE;
/** Only a final minute is judged, so looking more often would find nothing. */
const PAUSE_MS = 5 * SECOND;
const FIRST_RUN = 'job:alerts:first-run';

export async function startAlerts({
  store,
  monitor,
  settings,
}: {
  store: Store;
  monitor: Monitor;
  settings: Settings;
}): Promise<Job> {
  const webhook = readWebhook(settings);
  const sendAll = settings.get(ALERT_REPLAYS);
  const stories = storyDetector({ authors: settings.get(ALERT_AUTHORS), ratio: settings.get(ALERT_RATIO) });
  const swings = swingDetector(settings.get(ALERT_SWING));
  const firstRunAt = await store.write(async (transaction) => {
    await transaction.run(ALERT_SCHEMA);
    if (webhook && sendAll) await queueAlerts(transaction);
    return recallFirstRun(transaction, monitor.startedAt);
  });

  let replayedAt = 0;
  const stopListening = store.onCommit(() => {
    if (monitor.input === 'replay') replayedAt = Date.now();
  });
  // A live source may begin with history too, so the alert's last minute must lie wholly after the start.
  const isNews = ({ to }: Alert): boolean =>
    (monitor.input === 'live' || replayedAt === 0) &&
    to - MINUTE >= Math.max(firstRunAt, replayedAt) &&
    to >= Date.now() - NEWS_MS;
  const queue = (transaction: Session, alerts: Alert[]): Promise<void> =>
    queueAlerts(
      transaction,
      alerts.filter((alert) => webhook && (sendAll || isNews(alert))).map(({ id }) => id),
    );

  const follow = (detector: Detector, step: () => Promise<boolean>): Job =>
    supervise(detector, { store, monitor }, () => followStore(store, { pauseMs: PAUSE_MS, step }));
  const moods = new Moods(store);
  const detections = [
    follow(stories, async () => (await review(store, stories, queue)) || moods.revise()),
    follow(swings, () => review(store, swings, queue)),
  ];
  const delivery = webhook
    ? supervise(WEBHOOK, { store, monitor }, () => startDelivery(store, webhook, monitor))
    : undefined;
  const jobs = delivery ? [...detections, delivery] : detections;
  return {
    done: Promise.all(jobs.map(({ done }) => done))
      .then(() => undefined)
      .finally(stopListening),
    async drain() {
      await allOrFirstError(detections.map((job) => job.drain())).finally(() => delivery?.drain());
    },
    async stop() {
      await Promise.all(jobs.map((job) => job.stop()));
    },
  };
}

async function recallFirstRun(transaction: Session, startedAt: number): Promise<number> {
  const saved = await readPosition<{ version: 1; time: number }>(transaction, FIRST_RUN);
  if (!saved) await savePosition(transaction, FIRST_RUN, { version: 1, time: startedAt });
  return saved?.time ?? startedAt;
}
