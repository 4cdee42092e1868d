// Places a graph's nodes, so that communities lie apart and no label covers another.
import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';

export interface Point {
  x: number;
  y: number;
}
interface Frame {
  width: number;
  height: number;
}
/** The room that a node and its label take, around its centre. */
export interface Box extends Frame {
  id: string;
  community: number;
}
interface Edge {
  source: string;
  target: string;
  closeness: number;
}

const EDGES_A_NODE = 3;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const SEPARATING_ROUNDS = 120;
/** In pixels. Boxes are this much larger than what they hold. */
const MARGIN = 4;

/** Each node's closest edges. With all of them, a graph of hashtags is one dark patch. */
export function backboneOf<Kept extends Edge>(edges: readonly Kept[]): Kept[] {
  const met = new Map<string, number>();
  const isAmongFirst = (id: string): boolean => Number(met.set(id, (met.get(id) ?? 0) + 1).get(id)) <= EDGES_A_NODE;
  return edges
    .toSorted((a, b) => b.closeness - a.closeness)
    .filter(({ source, target }) => [source, target].map(isAmongFirst).includes(true));
}

/** Places with no unit. Nodes start from their `earlier` ones, so that a live graph shifts and does not jump. */
export function simulate(
  boxes: readonly Box[],
  edges: readonly Edge[],
  aspect: number,
  earlier: ReadonlyMap<string, Point>,
): Map<string, Point> {
  const around = (index: number, spacing: number, { x, y } = { x: 0, y: 0 }): Point => ({
    x: x + spacing * Math.sqrt(index) * Math.cos(index * GOLDEN_ANGLE),
    y: y + spacing * Math.sqrt(index) * Math.sin(index * GOLDEN_ANGLE),
  });
  const isKnown = boxes.filter(({ id }) => earlier.has(id)).length > 0.7 * boxes.length;
  const nodes = boxes.map(({ id, community }, index) => ({
    id,
    community,
    ...((isKnown && earlier.get(id)) || around(index + 1, 4, around(community, 90))),
  }));
  type Node = (typeof nodes)[number];
  const links = edges.map(({ source, target }) => ({ source, target })) as unknown as { source: Node; target: Node }[];
  const springs = forceLink<Node, (typeof links)[number]>(links)
    .id(({ id }) => id)
    .distance(({ source, target }) => (source.community === target.community ? 35 : 90))
    .strength(({ source, target }) => (source.community === target.community ? 0.5 : 0.03));
  forceSimulation(nodes)
    .force('springs', springs)
    .force('repulsion', forceManyBody().strength(-110))
    .force('x', forceX().strength(0.11 / Math.sqrt(aspect)))
    .force('y', forceY().strength(0.11 * Math.sqrt(aspect)))
    .alpha(isKnown ? 0.1 : 1)
    .stop()
    .tick(isKnown ? 60 : 250);
  return new Map(nodes.map(({ id, x, y }) => [id, { x, y }]));
}

/**
 * Stretches the places over the frame, and then pushes apart the boxes that overlap. One that still covers part of an
 * earlier box is crowded.
 */
export function fitInto<Item extends Box>(
  { width, height }: Frame,
  boxes: readonly Item[],
  places: ReadonlyMap<string, Point>,
): (Item & Point & { isCrowded: boolean })[] {
  const stretch = (axis: keyof Point, length: number): ((id: string) => number) => {
    const values = [...places.values()].map((place) => place[axis]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    // A few nodes stay together in the middle.
    const scale = Math.min((0.9 * length) / (most - least), 4);
    return (id) => length / 2 + ((places.get(id)?.[axis] ?? 0) - (least + most) / 2) * scale;
  };
  const [xOf, yOf] = [stretch('x', width), stretch('y', height)];
  const placed = boxes.map((box) => ({ ...box, x: xOf(box.id), y: yOf(box.id) }));
  for (let round = 0; round < SEPARATING_ROUNDS; round++) {
    for (const [index, box] of placed.entries()) for (const other of placed.slice(0, index)) separate(box, other);
    for (const box of placed) {
      box.x = Math.min(Math.max(box.x, box.width / 2), width - box.width / 2);
      box.y = Math.min(Math.max(box.y, box.height / 2), height - box.height / 2);
    }
  }
  return placed.map((box, index) => ({
    ...box,
    isCrowded: placed.slice(0, index).some((other) => Math.min(...overlapOf(box, other)) > MARGIN),
  }));
}

const overlapOf = (a: Frame & Point, b: Frame & Point): [across: number, down: number] => [
  (a.width + b.width) / 2 - Math.abs(a.x - b.x),
  (a.height + b.height) / 2 - Math.abs(a.y - b.y),
];

function separate(a: Frame & Point, b: Frame & Point): void {
  const [across, down] = overlapOf(a, b);
  if (across <= 0 || down <= 0) return;
  const [axis, overlap] = across < down ? (['x', across] as const) : (['y', down] as const);
  const push = (a[axis] < b[axis] ? -1 : 1) * (overlap / 2 + 0.5);
  a[axis] += push;
  b[axis] -= push;
}
