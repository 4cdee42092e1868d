import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { ResultOf } from '../../api/panels.js';
import { linkTo } from '../parts/link.js';
import type { Change } from '../state/address.js';
import { backboneOf, fitInto, type Point, simulate } from './graph-layout.js';
import { type Size, useSize } from './size.js';

type Graph = ResultOf<'graph'>;
export type GraphNode = Graph['nodes'][number];

/** How the page words a node, and where a click on it leads. */
export interface NodeWording {
  name(node: GraphNode): string;
  describe(node: GraphNode): string;
  postsOf(node: GraphNode): Change;
}

const COLOURS = 10;
const LONGEST_LABEL = 22;
/** In square rem, for each node with a label. */
const LEAST_ROOM = 24;
/** A long label takes this many times its own area, or the boxes jam before they are apart. */
const ROOM_A_BOX = 1.7;

export const colourOf = (community: number): string => (community < COLOURS ? `group-${community}` : 'group-other');

function shortened(name: string): string {
  const letters = [...name];
  return letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join('')}…` : name;
}

/** Sizes the nodes that there is room for. An account that received nothing is a dot with no label. */
function measure({ nodes, edges }: Graph, { width, height, rem }: Size, wording: NodeWording) {
  const most = Math.max(nodes[0]?.count ?? 1, 1);
  const ruler = new OffscreenCanvas(1, 1).getContext('2d');
  const { fontFamily } = getComputedStyle(document.body);
  let room = width * height;
  const boxes = nodes.flatMap((node) => {
    const weight = Math.sqrt(node.count / most);
    const [radius, fontSize] = [(0.22 + 0.75 * weight) * rem, (0.7 + 0.25 * weight) * rem];
    const text = node.count > 0 ? shortened(wording.name(node)) : '';
    if (ruler) ruler.font = `500 ${fontSize}px ${fontFamily}`;
    const width = Math.max(ruler?.measureText(text).width ?? 0, 2 * radius) + 0.4 * rem;
    const height = 2 * radius + (text ? 1.35 * fontSize : 0) + 2;
    if (text) room -= Math.max(LEAST_ROOM * rem * rem, ROOM_A_BOX * width * height);
    return text && room < 0 ? [] : { ...node, radius, fontSize, text, width, height };
  });
  const candidates = new Set(boxes.map(({ id }) => id));
  const kept = edges.filter(({ source, target }) => candidates.has(source) && candidates.has(target));
  const linked = new Set(kept.flatMap(({ source, target }) => [source, target]));
  return { boxes: boxes.filter(({ id }) => linked.has(id)), edges: kept };
}

export function GraphChart({ graph, wording }: { graph: Graph; wording: NodeWording }): JSX.Element {
  const [frame, size] = useSize<HTMLDivElement>();
  const [pointed, setPointed] = useState<string>();
  const places = useRef(new Map<string, Point>());
  const { nodes, edges, backbone } = useMemo(() => {
    const { boxes, edges } = measure(graph, size, wording);
    const backbone = backboneOf(edges);
    places.current = simulate(boxes, backbone, size.width / size.height || 1, places.current);
    // The dot is at the top of its box, over its label.
    const placed = fitInto(size, boxes, places.current).map((box) => ({
      ...box,
      text: box.isCrowded ? '' : box.text,
      y: box.y - box.height / 2 + box.radius + 1,
    }));
    return { nodes: new Map(placed.map((node) => [node.id, node])), edges, backbone };
  }, [graph, size]);

  const ofPointed = edges.filter(({ source, target }) => source === pointed || target === pointed);
  const near = new Set(ofPointed.flatMap(({ source, target }) => [source, target]));
  const heaviest = edges[0]?.count ?? 1;
  const draw = ({ source, target, count }: Graph['edges'][number]): JSX.Element | null => {
    const [from, to] = [nodes.get(source), nodes.get(target)];
    if (!from || !to) return null;
    const angle = Math.atan2(to.y - from.y, to.x - from.x);
    const back = (length: number, turn = 0): string =>
      `${to.x - to.radius * Math.cos(angle) - length * Math.cos(angle + turn)},${to.y - to.radius * Math.sin(angle) - length * Math.sin(angle + turn)}`;
    const arrow = graph.graph === 'accounts' ? `M${back(6, 0.4)}L${back(0)}L${back(6, -0.4)}` : '';
    return (
      <path
        key={JSON.stringify([source, target])}
        class={from.community === to.community ? colourOf(to.community) : 'is-between'}
        d={`M${from.x},${from.y}L${back(0)}${arrow}`}
        stroke-width={0.9 + 3 * Math.sqrt((count - 1) / heaviest)}
      />
    );
  };
  return (
    <div class="graph-chart" ref={frame}>
      {/* The list of communities has the same links, for the keyboard and for screen readers. */}
      <svg class="chart" viewBox={`0 0 ${size.width} ${size.height}`} aria-hidden="true">
        <g class="edges">{(near.size > 0 ? ofPointed : backbone).map(draw)}</g>
        {[...nodes.values()].map((node) => (
          <a
            key={node.id}
            {...linkTo(wording.postsOf(node))}
            tabindex={-1}
            class={near.size > 0 && !near.has(node.id) ? 'is-far' : undefined}
            onPointerEnter={() => setPointed(node.id)}
            onPointerLeave={() => setPointed(undefined)}
          >
            <title>{wording.describe(node)}</title>
            <circle class={colourOf(node.community)} cx={node.x} cy={node.y} r={node.radius} />
            {node.text && (
              <text x={node.x} y={node.y + node.radius + node.fontSize} font-size={node.fontSize}>
                {node.text}
              </text>
            )}
          </a>
        ))}
      </svg>
    </div>
  );
}
