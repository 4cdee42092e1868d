import type { JSX } from 'preact';
import { CompareView } from './compare.js';
import { CountriesView } from './countries.js';
import { AccountGraphView, HashtagGraphView } from './graph.js';
import { HealthView } from './health.js';
import { LinksView } from './links.js';
import { LiveMapView } from './live-map.js';
import { OverTimeView } from './over-time.js';
import { Overview } from './overview.js';
import { PipelineView } from './pipeline.js';
import { PostsView } from './posts.js';
import { SqlView } from './sql.js';
import { StoriesView } from './stories.js';

/** The header's tabs: an analyst's questions, and then the operator's views. */
export const TABS = ['Overview', 'What happened', 'What was said', 'Who', 'Where', 'Compare', 'System'] as const;

export interface View {
  /** The value of `view` in the URL. People have bookmarks, so it never changes. */
  name: string | undefined;
  tab: (typeof TABS)[number];
  title: string;
  Content: () => JSX.Element;
  /** Which of the scope bar's controls apply to it. */
  scope?: 'period' | 'filters';
}

export const OVERVIEW: View = {
  name: undefined,
  tab: 'Overview',
  title: 'Overview',
  Content: Overview,
  scope: 'filters',
};

/** A tab opens on the first of its views. */
export const VIEWS: readonly View[] = [
  OVERVIEW,
  { name: 'alerts', tab: 'What happened', title: 'Stories', Content: StoriesView, scope: 'period' },
  { name: 'time', tab: 'What happened', title: 'Over time', Content: OverTimeView, scope: 'filters' },
  { name: 'posts', tab: 'What was said', title: 'Posts', Content: PostsView, scope: 'filters' },
  { name: 'links', tab: 'What was said', title: 'Links', Content: LinksView, scope: 'filters' },
  { name: 'hashtags', tab: 'What was said', title: 'Hashtag network', Content: HashtagGraphView, scope: 'filters' },
  { name: 'accounts', tab: 'Who', title: 'Account network', Content: AccountGraphView, scope: 'filters' },
  { name: 'compare', tab: 'Compare', title: 'Compare', Content: CompareView, scope: 'filters' },
  { name: 'countries', tab: 'Where', title: 'Countries', Content: CountriesView, scope: 'filters' },
  { name: 'map', tab: 'Where', title: 'Live map', Content: LiveMapView, scope: 'filters' },
  { name: 'health', tab: 'System', title: 'Health', Content: HealthView },
  { name: 'pipeline', tab: 'System', title: 'Pipeline', Content: PipelineView },
  { name: 'sql', tab: 'System', title: 'SQL', Content: SqlView },
];
