import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { MINUTE } from '../../../src/common/time.js';
import { GOOGLE_ENV, startGoogle } from '../../sentiment/google-server.js';
import { listen } from '../../sources/live/harness.js';
import { startX, TOKEN, tweet } from '../../sources/live/x-server.js';
import { runOnce } from '../../support/cli.js';
import { jsonLines, post, tempFolder } from '../../support/fixtures.js';
import { startBigQuery } from '../support-sinks/bigquery.js';
import { startPubsub } from '../support-sinks/pubsub.js';
import { readWithPyarrow } from '../support-sinks/pyarrow.js';

let bigquery;
let pubsub;
beforeAll(async () => {
  bigquery = await startBigQuery();
  pubsub = await startPubsub();
});

/** Flags replace only the addresses of services. */
const runExample = (name, args, options = {}) =>
  runOnce(['--config', packagePath(`examples/${name}.yaml`), ...args], options);
const values = async (sql) => (await bigquery.query(sql)).map(Object.values);

async function serveSocket(content) {
  const server = createServer((socket) => socket.end(content));
  await listen(server);
  return ['--source', `tcp:127.0.0.1:${server.address().port}`];
}

it('bitcoin-engagement: X search, ten-second engagement, BigQuery and its daily view', async () => {
  const start = Math.floor(Date.now() / MINUTE - 10) * MINUTE;
  const public_metrics = { retweet_count: 2, like_count: 5 };
  const x = await startX({
    tweets: [1, 2, 15].map((second) => tweet(second, start + second * 1000, { public_metrics })),
  });
  await runExample('bitcoin-engagement', ['--x-api', x.url, ...bigquery.args], {
    env: { WARBLE_X_BEARER_TOKEN: TOKEN },
  });
  expect(x.calls('/recent')[0].query.query).toContain('bitcoin');
  expect(
    await values('SELECT UNIX_MILLIS(windowstart), UNIX_MILLIS(windowend), posts FROM warble.engagement ORDER BY 1'),
  ).toEqual([
    [start, start + 10_000, 2],
    [start + 10_000, start + 20_000, 1],
  ]);
  expect(await values('SELECT CAST(date AS STRING), posts, retweets, likes FROM warble.engagement_daily')).toEqual([
    [new Date(start).toISOString().slice(0, 10), 3, 6, 15],
  ]);
});

it('phrases-to-pubsub, then pubsub-to-bigquery with Google sentiment', async () => {
  await pubsub.createTopic('warble-posts');
  const texts = ['I love talking about climate change.', 'I love cake.', 'I hate global warming.'];
  const source = await serveSocket(jsonLines(texts.map((Text, id) => post(id, { Text }))));
  expect(await runExample('phrases-to-pubsub', [...source, ...pubsub.args])).toMatchObject({ stored: 2, filtered: 1 });

  const google = await startGoogle();
  await runExample('pubsub-to-bigquery', [...pubsub.args, ...bigquery.args, '--google-url', google.url], {
    env: GOOGLE_ENV,
  });
  expect(await values('SELECT id, tweet_text, sentiment, polarity FROM warble.scored_posts ORDER BY id')).toEqual([
    ['0', texts[0], 'positive', 0.8],
    ['2', texts[2], 'negative', -0.6],
  ]);
});

it('socket-to-parquet: texts from a socket, with polarity and subjectivity', async () => {
  const cwd = tempFolder();
  const source = await serveSocket(
    'What a wonderful day this is, I love itt_endThis is the worst film that I have ever seent_end',
  );
  await runExample('socket-to-parquet', source, { cwd });
  const { types, rows } = await readWithPyarrow(join(cwd, 'out'));
  expect(types).toMatchObject({ createdat: 'timestamp[us, tz=UTC]', polarity: 'double', subjectivity: 'double' });
  expect(rows.map(({ polarity, subjectivity }) => [Math.sign(polarity), subjectivity > 0]).sort()).toEqual([
    [-1, true],
    [1, true],
  ]);
});
