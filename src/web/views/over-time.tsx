import type { JSX } from 'preact';
import { STEPS } from '../../api/scope.js';
import { TimeChart } from '../charts/time-chart.js';
import { duration, lengthName, whole } from '../format.js';
import { LanguageRanking } from '../panels/languages.js';
import { PostList, TOP_ORDER, VerifiedAccounts } from '../panels/posts.js';
import { ReactionsChart } from '../panels/reactions.js';
import { ActivityChart, PolarityChart, SentimentChart } from '../panels/series.js';
import { Card } from '../parts/card.js';
import { Select } from '../parts/controls.js';
import { go, useAddress, usePeriod, useScope } from '../state/address.js';
import { useHasLanguages, useHasReactions, useLacks } from '../state/lacks.js';
import { usePanel } from '../state/live.js';

/** All that is stored, with the period on show marked, so that any other can be brushed. */
function History(): JSX.Element {
  const scope = { ...useScope(), from: undefined, to: undefined };
  const panel = usePanel('activity', { ...scope, period: scope.period === 'everything' ? 'everything' : 'all' });
  const period = usePanel('period', usePeriod()).data;
  const { data } = panel;
  return (
    <Card
      title="History"
      class="series history"
      note={data && `All stored posts, per ${lengthName(data.step)}. Drag across any chart to choose a period`}
      panel={panel}
      empty={data?.points.length === 0 && 'There are no posts here.'}
    >
      {data && (
        <TimeChart
          stories={false}
          label="All stored posts over time"
          series={data}
          gaps={data.gaps}
          highlight={period?.kind === 'all' ? undefined : period}
          marks={(bars) => [bars('var(--neutral-mark)', ({ posts }) => posts)]}
          describe={({ posts }) => [['Posts', whole(posts)]]}
        />
      )}
    </Card>
  );
}

export function OverTimeView(): JSX.Element {
  const steps = Object.entries(STEPS).map(([name, length]) => [name, duration(length)] as const);
  const step = (
    <Select
      label="Step"
      value={useAddress().step}
      choices={[['', 'Automatic'], ...steps]}
      onChange={(choice) => go({ step: choice })}
    />
  );
  const total = usePanel('activity', usePeriod()).data?.total;
  const measures = (['retweets', 'likes', 'followers'] as const).filter((measure) => total?.[measure]);
  return (
    <div class="view">
      <History />
      <ActivityChart measure="posts" actions={step} />
      <div class="row">
        <SentimentChart />
        <PolarityChart />
        {useHasLanguages() && <LanguageRanking />}
      </div>
      <div class="row">
        {useHasReactions() && <ReactionsChart />}
        {measures.map((measure) => (
          <ActivityChart key={measure} measure={measure} />
        ))}
      </div>
      <div class="row leaders">
        <PostList title="Top posts" note={TOP_ORDER} options={{ order: 'top', limit: 10 }} />
        {!useLacks('accounts') && <VerifiedAccounts />}
      </div>
    </div>
  );
}
