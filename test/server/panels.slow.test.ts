import { Ajv } from 'ajv';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { query } from '../support/cli.js';
import { post, T0 } from '../support/fixtures.js';
import { AWKWARD, HOUR, MINUTE, scene, serve } from './support.js';

const posts = scene();
let server;
beforeAll(async () => {
  server = await serve(posts);
});
afterAll(() => server.stop());

const sql = (text) => query(server.data, text);
const within = ({ from, to }, column = 'windowstart') => `${column} >= ${from} AND ${column} < ${to}`;
const LAST_HOUR = { from: T0 + 90 * MINUTE, to: T0 + 150 * MINUTE };
const inLastHour = posts.filter(({ CreatedAt }) => CreatedAt >= LAST_HOUR.from);

describe("each panel's numbers equal warble query", () => {
  it('in the cloud, which is one window of hash_cloud', async () => {
    const cloud = await server.get('cloud');
    expect(cloud).toMatchObject({ ...LAST_HOUR, tags: 'english', openFrom: null });
    expect(cloud.words).toHaveLength(80);
    expect(cloud.words).toMatchObject(
      await sql(`SELECT h.tag AS tag, ct AS count,
                   (SELECT round(avg(polarity), 3) FROM enghashstream e JOIN sentimentstream USING (id)
                    WHERE e.tag = h.tag AND ${within(LAST_HOUR, 'e.rowtime')}) AS polarity
                 FROM hash_cloud h WHERE windowstart = ${cloud.from} ORDER BY ct DESC, tag LIMIT 80`),
    );
  });

  it('in the cloud of several hours, where overlapping windows must not count a post twice', async () => {
    const { words, relations } = await server.get('cloud?period=all&limit=20');
    expect(relations).toContain('HASH_CLOUD');
    expect(words).toMatchObject(
      await sql('SELECT tag AS tag, count(*) AS count FROM enghashstream GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20'),
    );
  });

  it('in the cloud of all languages', async () => {
    const cloud = await server.get('cloud?tags=all&limit=20');
    expect(cloud.words).toMatchObject(
      await sql(`SELECT hashtag AS tag, sum(ct) AS count FROM hash_count WHERE ${within(cloud)}
                 GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20`),
    );
  });

  it('in countries: tagged, estimated, in the latest window and over time', async () => {
    const panel = await server.get('countries');
    const rows = await sql(`
      SELECT code, sum(t) AS tagged, sum(e) AS estimated,
             sum(if(windowstart = ${panel.latest.from}, t + e, 0)) AS latest, sum(t + e) AS trend
      FROM (SELECT windowstart, place_country_code AS code, ct AS t, 0 AS e FROM country_count
            UNION ALL SELECT windowstart, estimated_country_code, 0, ct FROM estimated_country_count)
      WHERE ${within(LAST_HOUR)} GROUP BY code ORDER BY trend DESC, code`);
    expect(rows.length).toBeGreaterThan(20);
    expect(
      panel.countries.map(({ latest, trend, ...counts }, rank) => ({
        ...counts,
        latest: latest.tagged + latest.estimated,
        trend: rank < 20 ? trend.reduce((sum, count) => sum + count) : counts.tagged + counts.estimated,
      })),
    ).toEqual(rows);
    expect(panel.latest).toEqual({ from: T0 + 148 * MINUTE, to: LAST_HOUR.to, open: false });
    expect(panel.posts).toBe(inLastHour.length);
    expect(panel.tagged).toBe(inLastHour.filter(({ Place }) => Place).length);
  });

  it('on the map', async () => {
    const { cells } = await server.get('places');
    expect(cells.length).toBeGreaterThan(20);
    expect(cells).toMatchObject(
      await sql(`SELECT lon_cell / 10 AS lon, lat_cell / 10 AS lat, sum(ct) AS count FROM geo_count
                 WHERE ${within(LAST_HOUR)} GROUP BY ALL ORDER BY 3 DESC, 1, 2`),
    );
  });

  it.each([
    ['10s', 10_000],
    ['1d', 24 * HOUR],
  ])('in volume and engagement, in steps of %s', async (name, step) => {
    const activity = await server.get(`activity?step=${name}`);
    expect(activity.points).toEqual(
      await sql(`SELECT windowstart // ${step} * ${step} AS time, sum(posts) AS posts, sum(retweets) AS retweets,
                   sum(likes) AS likes, sum(followers) AS followers
                 FROM engagement WHERE ${within(LAST_HOUR)} GROUP BY 1 ORDER BY 1`),
    );
    expect(activity.total.posts).toBe(inLastHour.length);
  });

  it('in the comparison with as much of the period before', async () => {
    const before = { from: LAST_HOUR.from - HOUR, to: T0 + 89 * MINUTE + 10_000 };
    const { previous } = await server.get('activity');
    expect(previous).toBe(posts.filter(({ CreatedAt }) => CreatedAt >= before.from && CreatedAt < before.to).length);
    expect((await server.get('activity?period=6h')).previous).toBeNull();
  });

  it('in sentiment, with or without a filter', async () => {
    const counts = ['negative', 'neutral', 'positive', 'unscored'].map(
      (name) => `sum(if(sentiment = '${name}', ct, 0)) AS ${name}`,
    );
    const rows = await sql(`
      SELECT windowstart AS time, ${counts},
             round(sum(polarity_thousandths) / 1000 / sum(if(sentiment = 'unscored', 0, ct)), 4) AS polarity
      FROM sentiment_count WHERE ${within(LAST_HOUR)} GROUP BY 1 ORDER BY 1`);
    expect(rows).toHaveLength(60);
    expect((await server.get('sentiment')).points).toMatchObject(rows);
    expect((await server.get('sentiment?language=en')).points).toMatchObject(
      await sql(`
        SELECT windowstart AS time, negative AS negative, neutral AS neutral, positive AS positive,
               ct - negative - neutral - positive AS unscored,
               round(polarity_thousandths / 1000 / (negative + neutral + positive), 4) AS polarity
        FROM sentiment_by_language WHERE lang = 'en' AND ${within(LAST_HOUR)} ORDER BY 1`),
    );
  });

  it('in languages, and in the margins of means', async () => {
    const rows = await sql(`
      SELECT lang AS language, count(*) AS posts, count(*) - count(polarity) AS unscored, avg(polarity) AS mean,
             stddev_samp(polarity) / sqrt(count(polarity)) AS error
      FROM sentimentstream WHERE ${within(LAST_HOUR, 'rowtime')} GROUP BY ROLLUP (lang)
      ORDER BY lang IS NOT NULL, posts DESC, lang`);
    const { languages } = await server.get('languages');
    const shown = [(await server.get('sentiment')).total, ...languages];
    expect(languages).toMatchObject(rows.slice(1).map(({ mean, error, ...counts }) => counts));
    expect(rows.filter(({ mean }) => mean !== null).length).toBeGreaterThan(4);
    for (const [index, { mean, error }] of rows.entries()) {
      expect(shown[index].polarity).toEqual(mean && expect.closeTo(mean, 2));
      expect(shown[index].margin).toEqual(error && expect.closeTo(2 * error, 1.5));
    }
  });

  it('in verified accounts', async () => {
    const { accounts } = await server.get('accounts');
    expect(accounts).toHaveLength(10);
    expect(accounts).toEqual(
      await sql(`SELECT user_screenname AS author, sum(count_tweets) AS posts FROM count_user_verified
                 WHERE ${within(LAST_HOUR)} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`),
    );
  });

  it('in the latest scored posts', async () => {
    expect((await server.get('posts?scored=true&limit=3')).posts).toMatchObject(
      await sql(`SELECT id AS id, tweet_text AS text, sentiment AS sentiment, polarity AS polarity
                 FROM sentimentstream ORDER BY rowtime DESC LIMIT 3`),
    );
  });

  it("in the pipeline's row counts", async () => {
    const { relations } = await server.get('pipeline');
    const [counts] = await sql(`SELECT ${relations.map(({ name }) => `(SELECT count(*) FROM ${name}) AS ${name}`)}`);
    expect(counts.RAWSTREAM).toBe(posts.length);
    expect(Object.fromEntries(relations.map(({ name, rows }) => [name, rows]))).toEqual(counts);
  });
});

describe('filters', () => {
  const author = inLastHour[0].User.ScreenName;
  it.each([
    ['hashtag=%23MUSIC', (post) => post.HashtagEntities.some(({ Text }) => Text.toLowerCase() === 'music')],
    ['network=mastodon', (post) => post.Network === 'mastodon'],
    ['language=es', (post) => post.Lang === 'es'],
    [`author=@${author.toUpperCase()}`, (post) => post.User.ScreenName === author],
    ['text=LOVE', (post) => /love/i.test(post.Text)],
    [`text=${encodeURIComponent('100% (regex)')}`, (post) => post.Id === AWKWARD.Id],
    ['text=love&network=x', (post) => /love/i.test(post.Text) && post.Network === 'x'],
  ])('%s counts and lists the posts that match', async (filter, matches) => {
    const wanted = inLastHour.filter(matches).map(({ Id }) => Id);
    expect(wanted.length).toBeGreaterThan(0);
    expect((await server.get(`activity?${filter}`)).total.posts).toBe(wanted.length);
    const listed = (await server.get(`posts?limit=500&${filter}`)).posts.map(({ id }) => id);
    expect(listed.sort()).toEqual(wanted.sort());
  });

  it("lead from a country's number, and a sentiment's, to that many posts", async () => {
    const [{ code, tagged, estimated }] = (await server.get('countries')).countries;
    expect((await server.get(`countries?country=${code}`)).countries).toMatchObject([{ code, tagged, estimated }]);
    expect((await server.get(`activity?country=${code}`)).total.posts).toBe(tagged + estimated);
    const { negative } = (await server.get('sentiment')).total;
    expect((await server.get('activity?sentiment=negative')).total.posts).toBe(negative);
  });

  it.each(["' OR 1=1 --", '%', '.*', '\\', '\0', '$1', '"filtered 0"'])('take %j as plain text', async (value) => {
    for (const name of ['hashtag', 'country', 'network', 'language', 'author']) {
      expect((await server.get(`activity?${name}=${encodeURIComponent(value)}`)).total.posts).toBe(0);
    }
    const { total } = await server.get(`activity?text=${encodeURIComponent(value)}`);
    expect(total.posts).toBe(inLastHour.filter(({ Text }) => Text.includes(value)).length);
  });
});

describe('posts', () => {
  it('link to X by id, and never to anything but the web', async () => {
    const [, mastodon, x] = (await server.get('posts')).posts;
    expect(mastodon).toMatchObject({ network: 'mastodon', url: null });
    expect(x).toMatchObject({ id: AWKWARD.Id, url: `https://x.com/i/status/${AWKWARD.Id}` });
  });

  it('are ranked by retweets and likes, without retweets', async () => {
    const score = (post) => (post.RetweetCount ?? 0) + (post.FavoriteCount ?? 0);
    const best = inLastHour.filter(({ Retweet }) => !Retweet).map(score);
    const top = (await server.get('posts?order=top&limit=5')).posts;
    expect(top.map(({ retweets, likes }) => retweets + likes)).toEqual(best.sort((a, b) => b - a).slice(0, 5));
  });
});

describe('the API', () => {
  it('answers as its OpenAPI description says, for any period', async () => {
    const { paths } = await server.get('openapi.json');
    const described = Object.entries(paths).filter(([, { get }]) => get?.responses[200].content);
    expect(described).toHaveLength(20);
    for (const [path, { get }] of described) {
      const check = new Ajv({ strict: false }).compile(get.responses[200].content['application/json'].schema);
      const takes = (name) => get.parameters?.some((parameter) => parameter.name === name);
      const queries = takes('from') ? ['', 'from=0&to=1', 'from=0&to=8640000000000000', 'period=everything'] : [''];
      for (const parameters of takes('name') ? ['name=hash_count', 'name=rawstream'] : queries) {
        check(await server.get(`${path.slice('/api/'.length)}?${takes('q1') ? 'q1=sun&' : ''}${parameters}`));
        expect(check.errors, `${path}?${parameters}`).toBeNull();
      }
    }
  });

  it.each([
    ['cloud?limit=501', 400, '"limit" must be <= 500.'],
    ['cloud?hastag=sun', 400, 'There is no parameter named "hastag".'],
    ['activity?from=yesterday', 400, '"from" must be integer.'],
    ['activity?from=5&to=5', 400, '"from" must be before "to".'],
    ['posts?order=worst', 400, '"order" must be one of latest, top.'],
    ['relation?name=nothing', 404, 'ksql/ defines no stream or table named nothing.'],
    ['live', 426, 'This route is a WebSocket.'],
  ])('refuses %s', async (path, status, error) => {
    const response = await fetch(`${server.url}/api/${path}`);
    expect([response.status, await response.json()]).toEqual([status, { error }]);
  });

  it('scores a text, and gives the words that weighed most', async () => {
    const score = await (await server.post('sentiment', { text: 'I love this wonderful day' })).json();
    expect(score).toMatchObject({ sentiment: 'positive', model: 'naive-bayes' });
    expect(score.words[0].weight).toBeGreaterThan(0);
    const { scores } = await (await server.post('sentiment', { texts: ['I hate this awful mess', ''] })).json();
    expect(scores.map(({ sentiment }) => sentiment)).toEqual(['negative', 'unscored']);
    expect((await server.post('sentiment', {})).status).toBe(400);
  });

  it('scores and explains a text with the model of its language', async () => {
    const score = async (language) =>
      (await server.post('sentiment', { text: 'Qué día tan horrible', language })).json();
    const spanish = await score('es-MX');
    expect(spanish).toMatchObject({ sentiment: 'negative', model: 'ngrams-es' });
    expect(spanish.words).not.toEqual([]);
    expect(spanish.words).not.toEqual((await score('en')).words);
    expect(await score('fi')).toMatchObject({ sentiment: 'unscored', model: 'none', words: [] });
    expect(await score('Spanish')).toEqual({ error: '"language" must be a code such as es.' });
  });

  it('runs SQL that reads, keeping large integers whole, and refuses SQL that writes', async () => {
    const result = await server.post('query', { sql: `SELECT count(*), ${AWKWARD.Id} FROM rawstream` });
    expect((await result.json()).rows).toEqual([[posts.length, AWKWARD.Id]]);
    expect((await server.post('query', { sql: 'DROP VIEW rawstream' })).status).toBe(400);
  });

  it('exports the rows of every panel that has some', async () => {
    const lines = async (path) => {
      const text = await (await fetch(`${server.url}/api/export/${path}format=jsonl`)).text();
      return text
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line));
    };
    const lists = {
      cloud: 'words',
      countries: 'countries',
      places: 'cells',
      activity: 'points',
      sentiment: 'points',
      languages: 'languages',
      accounts: 'accounts',
      alerts: 'alerts',
    };
    for (const [name, list] of Object.entries(lists)) {
      const shown = (await server.get(name))[list].map((row) => ({ ...row, terms: row.terms?.join(', ') }));
      const rows = await lines(`${name}?`);
      expect(shown, name).toMatchObject(rows.map(({ time, from, to, ...row }) => row));
    }
    expect(await lines('posts?')).toHaveLength(inLastHour.length);
    expect(await lines('relation?name=rawstream&')).toHaveLength(posts.length);
    expect(await lines('cloud?text=nowhere-at-all&')).toEqual([]);
  });

  it('gives metrics to Prometheus', async () => {
    const text = await (await fetch(`${server.url}/metrics`)).text();
    expect(text).toContain(`# TYPE warble_posts_stored_total counter\nwarble_posts_stored_total ${posts.length}\n`);
    expect(text).toContain('warble_late_rows_total{relation="HASH_CLOUD"} 0\n');
    for (const line of text.trimEnd().split('\n')) expect(line).toMatch(/^(# (HELP|TYPE) .+|\w+(\{.+\})? [\d.e+]+)$/);
  });
});

it('shows no window as open once the input has ended, though the last posts reach few tables', async () => {
  const ended = await serve([
    post(1, { EstimatedCountryCode: 'NL' }),
    post(7200, { Lang: 'fr', HashtagEntities: [], Place: { Country: 'France', CountryCode: 'FR' } }),
  ]);
  try {
    expect((await ended.get('countries?period=all')).latest.open).toBe(false);
    for (const panel of ['cloud', 'cloud?tags=all', 'sentiment', 'activity'])
      expect(await ended.get(panel), panel).toMatchObject({ openFrom: null });
  } finally {
    await ended.stop();
  }
});
