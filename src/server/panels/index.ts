import type { PanelName } from '../../api/panels.js';
import type { Dependent } from '../../common/needs.js';
import { alerts } from './alerts.js';
import { CLOUD_NEEDS, cloud } from './cloud.js';
import { compare } from './compare.js';
import { contrast } from './contrast.js';
import { countries } from './countries.js';
import { GRAPH_NEEDS, graph } from './graph.js';
import { languages } from './languages.js';
import { links } from './links.js';
import type { Panel } from './panel.js';
import { posts } from './posts.js';
import { accounts, facets, places } from './rankings.js';
import { readPipeline, readRelation } from './relations.js';
import { activity, reactions, sentiment } from './series.js';

export type StorePanelName = Exclude<PanelName, 'status' | 'health'>;

/** How each panel of `api/panels.ts` is read from the store. */
export const STORE_PANELS: { [Name in StorePanelName]: Panel<Name> } = {
  period: { needs: [], read: async ({ period }) => period },
  cloud,
  countries,
  places,
  activity,
  reactions,
  sentiment,
  languages,
  accounts,
  posts,
  facets,
  links,
  compare,
  contrast,
  graph,
  alerts,
  pipeline: { needs: [], read: readPipeline },
  relation: { needs: [], read: readRelation },
};

export const PANEL_NEEDS: readonly Dependent[] = [
  ...Object.entries(STORE_PANELS).map(([name, { needs }]) => ({ name, needs })),
  ...CLOUD_NEEDS,
  ...GRAPH_NEEDS,
];
