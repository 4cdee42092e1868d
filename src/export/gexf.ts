// GEXF 1.2, which Gephi and NetworkX read. It is written as the rows come, since graphology's writer needs the whole
// graph in memory.
import type { Value } from '../common/json.js';
import { printableLine } from './control-characters.js';
import { cellText, describeColumns, type ResultColumn, type Selection, streamRows } from './rows.js';

export interface GraphRows {
  isDirected: boolean;
  description: string;
  /** Its columns are `id`, `label`, and then attributes. */
  nodes: Selection;
  /** Its columns are `source`, `target`, the weight, and then attributes. */
  edges: Selection;
  /** What to write in place of the nodes' ids and labels. */
  rename?: Record<'id' | 'label', (name: string) => string>;
}

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** What XML cannot hold is spelt out, so that two names stay two. */
const escaped = (value: Value | undefined): string =>
  printableLine(cellText(value ?? null)).replace(
    /[&<>"\ufffe\uffff]/g,
    (character) => ENTITIES[character] ?? `\\u${character.charCodeAt(0).toString(16)}`,
  );

function declare(kind: 'node' | 'edge', attributes: readonly ResultColumn[]): string {
  const each = attributes.map(
    ({ name, type }) => `<attribute id="${name}" title="${name}" type="${type === 'BIGINT' ? 'long' : 'string'}"/>`,
  );
  return each.length > 0 ? `<attributes class="${kind}">${each.join('')}</attributes>\n` : '';
}

function valuesOf(attributes: readonly ResultColumn[], values: readonly Value[]): string {
  const each = attributes.map(({ name }, index) => `<attvalue for="${name}" value="${escaped(values[index])}"/>`);
  return each.length > 0 ? `<attvalues>${each.join('')}</attvalues>` : '';
}

export async function* encodeGexf(graph: GraphRows): AsyncGenerator<string> {
  const { isDirected, description, nodes, edges, rename } = graph;
  const named = (kind: 'id' | 'label', name?: Value): string => escaped(rename ? rename[kind](String(name)) : name);
  const ofNodes = (await describeColumns(nodes)).slice(2);
  const ofEdges = (await describeColumns(edges)).slice(3);
  yield `<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
<meta><creator>Warble</creator><description>${escaped(description)}</description></meta>
<graph mode="static" defaultedgetype="${isDirected ? 'directed' : 'undirected'}">
${declare('node', ofNodes)}${declare('edge', ofEdges)}<nodes>\n`;

  const writeNode = ([id, label, ...rest]: Value[]): string =>
    `<node id="${named('id', id)}" label="${named('label', label)}">${valuesOf(ofNodes, rest)}</node>\n`;
  for await (const rows of (await streamRows(nodes)).chunks) yield rows.map(writeNode).join('');
  yield '</nodes>\n<edges>\n';

  let written = 0;
  const writeEdge = ([source, target, weight, ...rest]: Value[]): string =>
    `<edge id="${written++}" source="${named('id', source)}" target="${named('id', target)}" weight="${weight}">${valuesOf(ofEdges, rest)}</edge>\n`;
  for await (const rows of (await streamRows(edges)).chunks) yield rows.map(writeEdge).join('');
  yield '</edges>\n</graph>\n</gexf>\n';
}
