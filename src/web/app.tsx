import type { JSX } from 'preact';
import { useEffect, useErrorBoundary } from 'preact/hooks';
import { Alerts } from './panels/alerts.js';
import { Header } from './parts/header.js';
import { ScopeBar } from './parts/scope-bar.js';
import { useAddress } from './state/address.js';
import { CountriesView } from './views/countries.js';
import { HealthView } from './views/health.js';
import { LiveMapView } from './views/live-map.js';
import { OverTimeView } from './views/over-time.js';
import { Overview } from './views/overview.js';
import { PipelineView } from './views/pipeline.js';
import { PostsView } from './views/posts.js';
import { SqlView } from './views/sql.js';

interface View {
  /** The value of `view` in the URL. */
  name: string | undefined;
  title: string;
  Content: () => JSX.Element;
  /** Which of the scope bar's controls apply to it. */
  scope?: 'period' | 'filters';
}

const OVERVIEW: View = { name: undefined, title: 'Overview', Content: Overview, scope: 'filters' };
const VIEWS: View[] = [
  OVERVIEW,
  { name: 'countries', title: 'Countries', Content: CountriesView, scope: 'filters' },
  { name: 'map', title: 'Live map', Content: LiveMapView, scope: 'filters' },
  { name: 'time', title: 'Over time', Content: OverTimeView, scope: 'filters' },
  { name: 'posts', title: 'Posts', Content: PostsView, scope: 'filters' },
  { name: 'alerts', title: 'Alerts', Content: Alerts, scope: 'period' },
  { name: 'sql', title: 'SQL', Content: SqlView },
  { name: 'pipeline', title: 'Pipeline', Content: PipelineView },
  { name: 'health', title: 'Health', Content: HealthView },
];

/** One view's failure leaves the others in reach. */
function Guarded({ Content }: Pick<View, 'Content'>): JSX.Element {
  const [error, retry] = useErrorBoundary(console.error);
  if (!error) return <Content />;
  return (
    <p class="empty" role="alert">
      This view could not be drawn: {String(error)}{' '}
      <button type="button" class="button" onClick={retry}>
        Try again
      </button>
    </p>
  );
}

export function App(): JSX.Element {
  const { view } = useAddress();
  const { name, title, Content, scope } = VIEWS.find((candidate) => candidate.name === view) ?? OVERVIEW;
  useEffect(() => {
    document.title = name ? `${title} · Warble` : 'Warble';
    document.querySelector('nav [aria-current]')?.scrollIntoView({ block: 'nearest', inline: 'center' });
  }, [name, title]);
  return (
    <>
      <Header views={VIEWS} current={name} />
      <main>
        <h1 class="unseen">{title}</h1>
        {scope && <ScopeBar filtering={scope === 'filters'} />}
        <Guarded key={title} Content={Content} />
      </main>
    </>
  );
}
