import type { JSX } from 'preact';
import type { SavedReport } from '../../api/report.js';
import { dateRange, zoneName } from '../format.js';
import { Alerts } from '../panels/alerts.js';
import { ComparedOverTime, Contrast, ShareOfVoice } from '../panels/compare.js';
import { CountryRanking } from '../panels/countries.js';
import { GraphCard } from '../panels/graph.js';
import { Hashtags } from '../panels/hashtags.js';
import { Headlines } from '../panels/headlines.js';
import { LanguageRanking } from '../panels/languages.js';
import { TopLinks } from '../panels/links.js';
import { PostList, TOP_ORDER } from '../panels/posts.js';
import { ReactionsChart } from '../panels/reactions.js';
import { ActivityChart, PolarityChart, SentimentChart } from '../panels/series.js';
import { useShownPeriod } from '../parts/period-menu.js';
import { useFilterLabels } from '../parts/scope-bar.js';
import { useScope } from '../state/address.js';
import { useHasLanguages, useHasReactions, useLacks } from '../state/lacks.js';
import { usePanel, useStatus } from '../state/live.js';
import { Method } from './method.js';

function Heading({ options, pseudonyms }: SavedReport): JSX.Element {
  const period = useShownPeriod();
  const { synthetic = 0, posts = 0 } = useStatus() ?? {};
  const filters = useFilterLabels();
  return (
    <header class="report-heading">
      <h1 dir="auto">{options.title ?? 'Warble report'}</h1>
      <p>
        {period && `${dateRange(period)} ${zoneName()}`}
        {filters.map(([name, label]) => (
          <bdi key={name} class="badge is-burst">
            {label}
          </bdi>
        ))}
        {pseudonyms && <span class="badge">Authors have pseudonyms</span>}
        {synthetic > 0 && (
          <span class="badge synthetic">{synthetic < posts ? 'Partly synthetic' : 'Synthetic'} posts</span>
        )}
      </p>
    </header>
  );
}

function Comparison(): JSX.Element {
  const parameters = useScope();
  return (
    <>
      <ShareOfVoice parameters={parameters} />
      <ComparedOverTime parameters={parameters} measure="posts" />
      <Contrast parameters={parameters} />
    </>
  );
}

/** The page's cards in one column. Those that these posts cannot fill are left out. */
export function Report(report: SavedReport): JSX.Element {
  const hasScores = !useLacks('sentiment');
  return (
    <main class="report">
      <Heading {...report} />
      <Headlines />
      <ActivityChart measure="posts" />
      {!useLacks('cloud', { terms: 'phrases' }) && <Hashtags only="phrases" />}
      {!useLacks('cloud', { terms: 'hashtags' }) && <Hashtags only="hashtags" />}
      {usePanel('compare', {}).data && <Comparison />}
      {hasScores && <SentimentChart />}
      {hasScores && <PolarityChart />}
      {useHasReactions() && <ReactionsChart />}
      <Alerts />
      <div class="pair">
        {!useLacks('countries') && <CountryRanking />}
        {useHasLanguages() && <LanguageRanking />}
      </div>
      {Boolean(usePanel('links', {}).data?.links.length) && <TopLinks />}
      {Boolean(usePanel('graph', {}).data?.nodes.length) && <GraphCard graph="hashtags" />}
      <PostList title="Top posts" note={TOP_ORDER} options={{ order: 'top' }} />
      <Method {...report} />
    </main>
  );
}
