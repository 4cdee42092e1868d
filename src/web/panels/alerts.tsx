import type { JSX } from 'preact';
import type { ResultOf } from '../../api/panels.js';
import { counted, dateRange } from '../format.js';
import { Card } from '../parts/card.js';
import { Link } from '../parts/link.js';
import { type Change, fixedPeriod, NO_FILTERS, usePeriod } from '../state/address.js';
import { usePanel } from '../state/live.js';

type Alert = ResultOf<'alerts'>['alerts'][number];

export const MOST_ALERTS = 200;

export const alertTitle = ({ kind, subject }: Alert): string =>
  kind === 'burst' ? `#${subject} burst` : `Sentiment swung ${subject}`;

function AlertItem({ alert }: { alert: Alert }): JSX.Element {
  const { kind, subject, from, to, message } = alert;
  const about: Change = { ...NO_FILTERS, ...(kind === 'burst' && { hashtag: subject }) };
  const context = 6 * (to - from);
  return (
    <li class="alert">
      <span class={`badge is-${kind === 'burst' ? 'burst' : subject}`}>{kind === 'burst' ? 'Burst' : 'Swing'}</span>
      <div>
        <h3>
          <bdi>{kind === 'burst' ? `#${subject}` : 'Sentiment'}</bdi>
        </h3>
        <p>{message}</p>
      </div>
      <time>{dateRange(alert)}</time>
      <div class="actions">
        <Link
          class="button"
          to={{ ...about, ...fixedPeriod({ from: from - context, to: to + context }), view: 'time' }}
        >
          Chart
        </Link>
        <Link
          class="button"
          to={{ ...about, ...fixedPeriod(alert), view: 'posts', ...(kind === 'sentiment' && { sentiment: subject }) }}
        >
          Posts
        </Link>
      </div>
    </li>
  );
}

export function Alerts(): JSX.Element {
  const parameters = { ...usePeriod(), limit: MOST_ALERTS };
  const panel = usePanel('alerts', parameters);
  const alerts = panel.data?.alerts ?? [];
  return (
    <Card
      title="Alerts"
      class="alerts"
      note={`${alerts.length === MOST_ALERTS ? 'The newest ' : ''}${counted(alerts.length, 'alert')} in this period, over all posts`}
      panel={panel}
      empty={
        alerts.length === 0 &&
        'Nothing stood out in this period. A hashtag alerts when its distinct authors jump against its own baseline, and sentiment when it swings. Both need earlier posts to compare with.'
      }
      exports={{ name: 'alerts', parameters }}
    >
      <ol>
        {alerts.map((alert) => (
          <AlertItem key={alert.id} alert={alert} />
        ))}
      </ol>
    </Card>
  );
}
