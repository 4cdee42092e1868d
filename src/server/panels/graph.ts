import type { Dependent } from '../../common/needs.js';
import { accountGraph } from '../graph/accounts.js';
import { type PlainGraph, withCommunities } from '../graph/communities.js';
import type { GraphOptions, GraphSql } from '../graph/graph.js';
import { hashtagGraph } from '../graph/hashtags.js';
import { HttpError } from '../http-error.js';
import type { PanelScope } from '../panel-scope.js';
import type { Panel } from './panel.js';

const GRAPHS = { hashtags: hashtagGraph, accounts: accountGraph };

/** Each of the graphs works without the other. */
export const GRAPH_NEEDS: Dependent[] = Object.entries(GRAPHS).map(([name, { needs }]) => ({
  name: `graph of ${name}`,
  needs,
}));

export function selectGraph(scope: PanelScope, options: GraphOptions): GraphSql {
  const { graph = 'hashtags', interaction } = options;
  if (interaction && graph !== 'accounts') throw new HttpError(400, '"interaction" needs graph=accounts.');
  const { needs, select } = GRAPHS[graph];
  scope.require(needs);
  return select(scope, options);
}

export const graph: Panel<'graph'> = {
  needs: [],
  async read(scope, options) {
    const { range, tables } = selectGraph(scope, options);
    const [core] = await scope.rows<PlainGraph>(`${tables}
      SELECT (SELECT coalesce(list(nodes ORDER BY count DESC, id), []) FROM nodes) AS nodes,
             (SELECT coalesce(list(edges ORDER BY count DESC, source, target), []) FROM edges) AS edges`);
    return { ...scope.basis(range), graph: options.graph ?? 'hashtags', ...withCommunities(core as PlainGraph) };
  },
};
