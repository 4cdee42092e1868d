import type { JSX } from 'preact';
import type { ParametersOf, ResultOf } from '../../api/panels.js';
import { INTERACTIONS } from '../../api/scope.js';
import { quoted } from '../../api/search.js';
import { colourOf, GraphChart, type GraphNode, type NodeWording } from '../charts/graph-chart.js';
import { asHandle, counted } from '../format.js';
import { Card } from '../parts/card.js';
import { Select } from '../parts/controls.js';
import { Link } from '../parts/link.js';
import { choose, go, useAddress, useScope } from '../state/address.js';
import { type Panel, usePanel } from '../state/live.js';
import { usePostsOf } from '../state/posts-of.js';

export type GraphName = ResultOf<'graph'>['graph'];

const VERBS = { repost: 'reposts', quote: 'quotes', reply: 'replies to', mention: 'mentions' };
const LACKS: Record<GraphName, string> = {
  hashtags: 'No post here has two hashtags.',
  accounts: 'No post here is aimed at another account in that way.',
};

function useGraph(graph: GraphName): { parameters: ParametersOf<'graph'>; panel: Panel<'graph'> } {
  const interaction = choose(useAddress().interaction, graph === 'accounts' ? INTERACTIONS : []);
  const parameters = { ...useScope(), graph, interaction };
  // Many accounts are drawn as bare dots, so more of them fit.
  return { parameters, panel: usePanel('graph', { ...parameters, limit: graph === 'accounts' ? 110 : 70 }) };
}

function useWording(graph: GraphName): NodeWording {
  const postsOf = usePostsOf();
  const isAccounts = graph === 'accounts';
  const name = ({ label }: GraphNode): string => (isAccounts ? asHandle(label) : `#${label}`);
  return {
    name,
    describe: (node) =>
      `${name(node)}: ${isAccounts ? `received ${counted(node.count, 'interaction')}` : `${counted(node.count, 'post')} with another hashtag`}`,
    postsOf: ({ label }) => postsOf(`${isAccounts ? '@' : '#'}${quoted(label)}`),
  };
}

export function GraphCard({ graph }: { graph: GraphName }): JSX.Element {
  const { parameters, panel } = useGraph(graph);
  const { interaction } = parameters;
  const { data } = panel;
  const wording = useWording(graph);
  const isAccounts = graph === 'accounts';
  const verb = interaction ? VERBS[interaction] : 'reposts, quotes, answers or mentions';
  return (
    <Card
      title={isAccounts ? 'Account network' : 'Hashtag network'}
      class="graph"
      note={
        isAccounts
          ? `Who ${verb} whom, around those who receive most. Each has its three closest ties`
          : 'The hashtags most used with others, each tied to its closest three'
      }
      panel={panel}
      empty={data?.nodes.length === 0 && LACKS[graph]}
      actions={
        isAccounts && (
          <Select
            label="Ties"
            value={interaction}
            choices={[
              ['', 'All'],
              ['repost', 'Reposts'],
              ['quote', 'Quotes'],
              ['reply', 'Replies'],
              ['mention', 'Mentions'],
            ]}
            onChange={(choice) => go({ interaction: choice })}
          />
        )
      }
      exports={{ name: 'graph', parameters, picture: true, gexf: true }}
    >
      {data && <GraphChart graph={data} wording={wording} />}
    </Card>
  );
}

export function Communities({ graph }: { graph: GraphName }): JSX.Element {
  const { panel } = useGraph(graph);
  const { nodes = [] } = panel.data ?? {};
  const { name, describe, postsOf } = useWording(graph);
  const communities = [...new Set(nodes.map(({ community }) => community))].sort((a, b) => a - b);
  return (
    <Card
      title="Communities"
      class="communities"
      note="Tied more to each other than to the rest"
      panel={panel}
      empty={nodes.length === 0 && 'There are none.'}
    >
      <ol class="scroller">
        {communities.map((community) => (
          <li key={community}>
            <span class={`swatch ${colourOf(community)}`} />
            <p>
              {nodes
                .filter((node) => node.community === community)
                .map((node) => (
                  <Link
                    key={node.id}
                    class={node.count === 0 ? 'muted' : undefined}
                    to={postsOf(node)}
                    title={describe(node)}
                  >
                    <bdi>{name(node)}</bdi>
                  </Link>
                ))}
            </p>
          </li>
        ))}
      </ol>
    </Card>
  );
}
