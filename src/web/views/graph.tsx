import type { JSX } from 'preact';
import { Communities, GraphCard, type GraphName } from '../panels/graph.js';

const viewOf = (graph: GraphName) => (): JSX.Element => (
  <div class="view graph-view">
    <GraphCard graph={graph} />
    <Communities graph={graph} />
  </div>
);

export const HashtagGraphView = viewOf('hashtags');
export const AccountGraphView = viewOf('accounts');
