import type { ResultOf } from '../../api/panels.js';
import { needStream } from '../../common/needs.js';
import { quoteText } from '../../common/sql-text.js';
import { type Alert, listAlerts, TYPICAL_POSTS } from '../../jobs/alerts/index.js';
import type { PanelScope } from '../panel-scope.js';
import type { Panel } from './panel.js';

type TypicalPost = ResultOf<'alerts'>['alerts'][number]['posts'][number];

/** Some of an alert's most typical posts may have been deleted. */
const SPARE_POSTS = 2;

export const alerts: Panel<'alerts'> = {
  needs: [],
  async read(scope, { limit, posts: withPosts }) {
    const { from, to } = scope.period;
    const stored = await listAlerts(scope.session, { from, to, limit });
    const wanted = ({ posts }: Alert): Alert['posts'] =>
      withPosts === false ? [] : posts.slice(0, TYPICAL_POSTS + SPARE_POSTS);
    const found = await readPosts(scope, stored.flatMap(wanted));
    return {
      alerts: stored.map((alert) => ({
        ...alert,
        posts: wanted(alert)
          .flatMap((post) => found.get(keyOf(post)) ?? [])
          .slice(0, TYPICAL_POSTS),
      })),
    };
  },
};

const keyOf = ({ id, time }: Alert['posts'][number]): string => `${time} ${id}`;

async function readPosts(scope: PanelScope, posts: Alert['posts']): Promise<Map<string, TypicalPost>> {
  if (posts.length === 0 || !scope.has(needStream('RAWSTREAM', 'ID', 'USER', 'TEXT'))) return new Map();
  const times = posts.map(({ time }) => time);
  const range = { from: Math.min(...times), to: Math.max(...times) + 1 };
  const warning = scope.has(needStream('RAWSTREAM', 'WARNING')) ? "nullif(WARNING, '')" : 'NULL';
  const rows = await scope.rows<TypicalPost>(
    `SELECT ID AS id, ROWTIME AS time, "USER".SCREENNAME AS author, coalesce(TEXT, '') AS text, ${warning} AS warning
     FROM ${scope.wholeStream('RAWSTREAM', range)} WHERE ROWTIME IN (${times}) AND ID IN (${posts.map(({ id }) => quoteText(id))})`,
  );
  return new Map(rows.map((post) => [keyOf(post), post]));
}
