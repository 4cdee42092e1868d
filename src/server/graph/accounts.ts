import { INTERACTIONS } from '../../api/scope.js';
import { needStream } from '../../common/needs.js';
import { quoteText } from '../../common/sql-text.js';
import type { Pseudonyms } from '../../export/pseudonyms.js';
import { NETWORK, type PanelScope } from '../panel-scope.js';
import type { GraphKind, GraphOptions } from './graph.js';

const STREAM = 'INTERACTIONSTREAM';
/** Of the core's nodes. The others are accounts that interact with these. */
const HUB_SHARE = 0.35;

/** Bluesky and some of X's formats name the other account by its id. Its own posts tell its handle. */
function selectInteractions(scope: PanelScope, { interaction }: GraphOptions): string {
  const { period } = scope;
  const rows = `(FROM ${scope.stream(STREAM, period)} WHERE ${interaction ? `KIND = ${quoteText(interaction)}` : 'true'})`;
  const ids = `SELECT TARGET_ACCOUNT FROM ${rows} WHERE TARGET_ACCOUNT < ':' OR starts_with(TARGET_ACCOUNT, 'did:')`;
  const handles = `
    SELECT ${NETWORK} AS NETWORK, "USER".ID AS TARGET_ACCOUNT, lower(arg_max("USER".SCREENNAME, ROWTIME)) AS handle
    FROM ${scope.wholeStream('RAWSTREAM', period)}
    WHERE "USER".ID IN (${ids}) AND "USER".SCREENNAME <> "USER".ID GROUP BY ALL`;
  return `
    SELECT NETWORK AS network, SCREENNAME AS source, coalesce(handle, TARGET_ACCOUNT) AS target, KIND AS kind
    FROM ${rows} LEFT JOIN (${handles}) USING (NETWORK, TARGET_ACCOUNT) WHERE source <> target`;
}

/**
 * The accounts that receive the most seldom interact with each other. So each of them brings those who interact with
 * it most, in turn, and of those first the ones that reach other hubs too.
 */
const selectCore = (limit: number): string => `
  WITH hubs AS MATERIALIZED (
    SELECT network, target, count(*) AS received FROM interactions
    GROUP BY ALL ORDER BY received DESC, target, network LIMIT ${Math.ceil(limit * HUB_SHARE)}),
  incoming AS (
    SELECT network, source, target, count(*) AS count, count(*) OVER (PARTITION BY network, source) AS reached
    FROM interactions SEMI JOIN hubs USING (network, target) GROUP BY network, source, target),
  turns AS (
    SELECT network, target AS account, 0 AS turn, received AS count FROM hubs UNION ALL
    SELECT network, source, row_number() OVER (PARTITION BY network, target ORDER BY count DESC, reached DESC, source), count
    FROM incoming)
  SELECT network, account FROM turns GROUP BY ALL ORDER BY min(turn), sum(count) DESC, account, network LIMIT ${limit}`;

/** A node's id is its network, a colon and its label. */
export const pseudonymousNames = (pseudonyms: Pseudonyms): Record<'id' | 'label', (name: string) => string> => ({
  id: (id) => id.replace(/(?<=:).*/s, (account) => pseudonyms.account(account)),
  label: (account) => pseudonyms.account(account),
});

const sumsByKind = INTERACTIONS.map((kind) => `count(*) FILTER (kind = '${kind}') AS ${kind}`);

/** An edge counts what one account did to another. Those from an account to itself, as in a thread, are left out. */
export const accountGraph: GraphKind = {
  needs: [
    needStream(STREAM, 'ID', 'NETWORK', 'SCREENNAME', 'KIND', 'TARGET_ACCOUNT'),
    needStream('RAWSTREAM', 'NETWORK', 'USER'),
  ],
  select(scope, options) {
    const everyone =
      'SELECT network, source AS account FROM interactions UNION SELECT network, target FROM interactions';
    const tables = `
      WITH interactions AS MATERIALIZED (${selectInteractions(scope, options)}),
      accounts AS MATERIALIZED (${options.limit ? selectCore(options.limit) : everyone}),
      received AS MATERIALIZED (
        FROM interactions i SEMI JOIN accounts a ON i.network = a.network AND i.target = a.account),
      nodes AS (
        SELECT a.network || ':' || account AS id, account AS label, a.network, count(target) AS count
        FROM accounts a LEFT JOIN received r ON r.network = a.network AND r.target = a.account GROUP BY ALL),
      edges AS (
        SELECT network || ':' || r.source AS source, network || ':' || r.target AS target, count(*) AS count, ${sumsByKind}
        FROM received r SEMI JOIN accounts a ON r.network = a.network AND r.source = a.account GROUP BY ALL)`;
    const sheet = `
      SELECT s.network, s.label AS source_account, t.label AS target_account, e.* EXCLUDE (source, target)
      FROM edges e JOIN nodes s ON s.id = source JOIN nodes t ON t.id = target ORDER BY e.count DESC, source, target`;
    return { range: scope.period, isOfAccounts: true, tables, sheet };
  },
};
