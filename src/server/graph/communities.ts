import { createRequire } from 'node:module';
import type { ResultOf } from '../../api/panels.js';

type Graph = Pick<ResultOf<'graph'>, 'nodes' | 'edges'>;
export interface PlainGraph {
  nodes: Omit<Graph['nodes'][number], 'community'>[];
  edges: Omit<Graph['edges'][number], 'closeness'>[];
}

/** Loaded on use, as most runs draw no graph. The second is CommonJS, with the types of a module. */
function loadLibraries(): [typeof import('graphology'), typeof import('graphology-communities-louvain').default] {
  const load = createRequire(import.meta.url);
  return [load('graphology'), load('graphology-communities-louvain')];
}

function addTo<Key>(sums: Map<Key, number>, key: Key, count: number): void {
  sums.set(key, (sums.get(key) ?? 0) + count);
}

/**
 * Finds communities by the Louvain method, and drops the nodes that have no edge. It weighs edges by closeness, or the
 * hashtag that the posts were collected by would draw every other into its own community.
 */
export function withCommunities({ nodes, edges }: PlainGraph): Graph {
  const [{ UndirectedGraph }, louvain] = loadLibraries();
  const strengths = new Map<string, number>();
  for (const { source, target, count } of edges) for (const end of [source, target]) addTo(strengths, end, count);
  const weighed = edges.map(({ source, target, count }) => {
    const closeness = count / Math.sqrt((strengths.get(source) ?? 1) * (strengths.get(target) ?? 1));
    return { source, target, count, closeness: Number(closeness.toPrecision(3)) };
  });
  const linked = nodes.filter(({ id }) => strengths.has(id));

  // By number, as the library keeps its answer in a plain object, where a hashtag could be `__proto__`.
  const places = new Map(linked.map(({ id }, place) => [id, place]));
  const graph = new UndirectedGraph<object, { weight?: number }>();
  for (const place of places.values()) graph.addNode(place);
  for (const { source, target, closeness } of weighed)
    graph.updateEdge(places.get(source), places.get(target), ({ weight = 0 }) => ({ weight: weight + closeness }));
  // In a fixed order, so that the same posts give the same colours.
  const found = louvain(graph, { randomWalk: false });

  const sizes = new Map<number | undefined, number>();
  for (const [place, { count }] of linked.entries()) addTo(sizes, found[place], count);
  const ranking = [...sizes].sort(([, a], [, b]) => b - a).map(([community]) => community);
  return {
    nodes: linked.map(({ id, label, count }, place) => ({
      id,
      label,
      count,
      community: ranking.indexOf(found[place]),
    })),
    edges: weighed,
  };
}
