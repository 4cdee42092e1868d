import type { ParametersOf } from '../../api/panels.js';
import type { Range } from '../../api/scope.js';
import type { Need } from '../../common/needs.js';
import type { PanelScope } from '../panel-scope.js';

export type GraphOptions = Pick<ParametersOf<'graph'>, 'graph' | 'interaction' | 'limit'>;

/** The SQL of a graph. Columns beyond those that are named here are attributes, for exports. */
export interface GraphSql {
  range: Range;
  /** Edges between accounts have a direction, and their nodes can have pseudonyms. */
  isOfAccounts: boolean;
  /** A WITH clause that defines `nodes` (id, label, count) and `edges` (source, target, count). */
  tables: string;
  /** Follows `tables` to give the edges as a flat table. Pseudonyms go by the names of its columns. */
  sheet: string;
}

export interface GraphKind {
  needs: readonly Need[];
  /** With no `limit`, the whole graph. */
  select(scope: PanelScope, options: GraphOptions): GraphSql;
}
