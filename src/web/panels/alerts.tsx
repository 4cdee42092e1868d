import type { JSX } from 'preact';
import { phraseLabel } from '../../api/phrases.js';
import { asHandle, counted, dateRange, moodOf, signed } from '../format.js';
import { Card } from '../parts/card.js';
import { Link } from '../parts/link.js';
import { type Change, fixedPeriod, NO_FILTERS, usePeriod } from '../state/address.js';
import { type Alert, alertTitle, MOST_ALERTS } from '../state/alerts.js';
import { usePanel } from '../state/live.js';
import { PostText } from './posts.js';

const BADGES: Record<Alert['kind'], string> = { burst: 'Burst', story: 'Story', sentiment: 'Swing' };

const filterFor = (term: string): Change => (term.startsWith('#') ? { hashtag: term.slice(1) } : { phrase: term });

function AlertItem({ alert }: { alert: Alert }): JSX.Element {
  const { kind, subject, from, to, message, terms, mood, posts } = alert;
  const about = { burst: { hashtag: subject }, story: filterFor(subject), sentiment: {} }[kind];
  const context = 6 * (to - from);
  const toPosts = (filter: Change): Change => ({ ...NO_FILTERS, ...filter, ...fixedPeriod(alert), view: 'posts' });
  return (
    <li class="alert">
      <span class={`badge is-${kind === 'sentiment' ? subject : 'burst'}`}>{BADGES[kind]}</span>
      <div>
        <h3>
          <bdi>{kind === 'sentiment' ? 'Sentiment' : alertTitle(alert)}</bdi>
          {mood !== null && <span class={`badge is-${moodOf(mood).replace('very-', '')}`}>Mood {signed(mood)}</span>}
        </h3>
        <p class="message">{message}</p>
        {terms.length > 0 && (
          <ul class="terms" aria-label="Related terms">
            {terms.map((term) => (
              <li key={term}>
                <Link to={toPosts(filterFor(term))}>
                  <bdi>{phraseLabel(term)}</bdi>
                </Link>
              </li>
            ))}
          </ul>
        )}
        {posts.map((post) => (
          <blockquote key={post.id}>
            <PostText {...post} />
            {post.author && <bdi>{asHandle(post.author)}</bdi>}
          </blockquote>
        ))}
      </div>
      <time>{dateRange(alert)}</time>
      <div class="actions">
        <Link
          class="button"
          to={{ ...NO_FILTERS, ...about, ...fixedPeriod({ from: from - context, to: to + context }), view: 'time' }}
        >
          Chart
        </Link>
        <Link class="button" to={toPosts(kind === 'sentiment' ? { sentiment: subject } : about)}>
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
      title="Stories"
      class="alerts"
      note={`${alerts.length === MOST_ALERTS ? 'The newest ' : ''}${counted(alerts.length, 'alert')} in this period, over all posts`}
      panel={panel}
      empty={
        alerts.length === 0 &&
        'Nothing stood out in this period. A story is words or hashtags whose distinct authors leap above their own baseline, and a swing is a change of sentiment. Both need earlier posts to compare with.'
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
