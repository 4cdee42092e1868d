import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../src/common/paths.js';
import { eventually, HOUR, MARKUP, scene, serve } from '../server/support.js';
import { post, T0, tempFile, tempFolder } from '../support/fixtures.js';
import { card, cloudWords, headline, openPage, PHONE, parameter, seriousViolations } from './support.js';

const BREAKOUT = '</script><!--<script>window.ran=1</script></title></style>';
const popular = post(8000, {
  Text: `${BREAKOUT} @user8000 ${MARKUP}`,
  FavoriteCount: 999_999,
  User: { Name: BREAKOUT, ScreenName: MARKUP },
});

const shared = Array.from({ length: 100 }, (_, n) =>
  post(n * 80 + 301, {
    Text: `${MARKUP} number ${n}`,
    HashtagEntities: [{ Text: MARKUP }],
    URLEntities: [{ ExpandedURL: `https://example.org/${MARKUP.replaceAll(' ', '/')}` }],
  }),
);

let server;
beforeAll(async () => {
  server = await serve([...scene(), ...shared, popular]);
});
afterAll(() => server.stop());

/** Saves a report with the page's button, and gives the file's address. */
async function save(page, prepare = async () => {}) {
  await page.getByRole('button', { name: 'Report' }).click();
  await prepare();
  const [file] = await Promise.all([page.waitForEvent('download'), page.getByText('Save the report').click()]);
  const path = tempFile(file.suggestedFilename(), '');
  await file.saveAs(path);
  return pathToFileURL(path).href;
}

describe('a report', () => {
  let file;

  it("opens offline with the page's numbers and charts, and shows markup as text", async () => {
    const live = await openPage(`${server.url}/?period=all`);
    file = await save(live, () => live.getByLabel('Title').fill(BREAKOUT));
    const page = await openPage(file, { offline: true });
    for (const name of ['Posts', 'Mean polarity', 'Countries'])
      expect(await headline(page, name)).toBe(await headline(live, name));
    const { points } = await server.get('activity?period=all');
    expect(await card(page, 'Volume').locator('svg.chart rect').count()).toBe(points.length);
    const { alerts } = await server.get('alerts?period=all');
    expect(alerts.length).toBeGreaterThan(0);
    expect(await page.locator('.alert').count()).toBe(alerts.length);
    const { words } = await server.get('cloud?period=all&terms=phrases&limit=50');
    expect(await card(page, 'Phrases').locator('.ranking li').count()).toBe(words.length);
    expect(await card(page, 'Method').textContent()).toMatch(/from synthetic.*naive-bayes/);
    expect(await page.locator('.report-heading').textContent()).toContain('Partly synthetic');

    const posts = card(page, 'Top posts').locator('.post');
    expect([await page.title(), await page.locator('h1').textContent()]).toEqual([BREAKOUT, BREAKOUT]);
    expect(await posts.first().locator('.name').textContent()).toBe(BREAKOUT);
    expect(await posts.first().locator('p').textContent()).toBe(popular.Text);
    expect(await card(page, 'Hashtags').textContent()).toContain(MARKUP.toLowerCase());
    expect(await card(page, 'Links').textContent()).toContain('<b>bold</b>');
    expect(await card(page, 'Hashtag network').locator('circle').count()).toBeGreaterThan(10);
    expect(await page.locator('main :is(img, b, script), a[href]:not([href^="http"]), button:visible').count()).toBe(0);
    expect(await page.evaluate('window.ran')).toBeUndefined();
  });

  it.each([
    ['on a screen', {}, 'screen'],
    ['on a phone', PHONE, 'screen'],
    ['on A4', { viewport: { width: 703, height: 1000 } }, 'print'],
  ])('has no serious axe violation, and nothing cut off, %s', async (_, screen, media) => {
    const page = await openPage(file, screen);
    await page.emulateMedia({ media });
    expect(await seriousViolations(page)).toEqual([]);
    const overflowing = await page.$$eval('html, .card, .scroller', (boxes) =>
      boxes
        .filter(
          (box) => box.scrollWidth > box.clientWidth + 1 || (box.className && box.scrollHeight > box.clientHeight + 1),
        )
        .map(({ className }) => className),
    );
    expect(overflowing).toEqual([]);
  });

  it('takes the filters, and gives pseudonyms to it and to exports', async () => {
    const live = await openPage(`${server.url}/?period=all&text=window.ran=1</script`);
    const page = await openPage(await save(live, () => live.getByLabel('Pseudonyms').check()));
    expect(await headline(page, 'Posts')).toBe('1');
    expect(await page.locator('.report-heading').textContent()).toMatch(/window\.ran.*pseudonyms/);
    const first = page.locator('.post').first();
    expect(await first.locator('.byline bdi').allTextContents()).toEqual([expect.stringMatching(/^@user_\w{12}$/)]);
    expect(await first.locator('p').textContent()).toMatch(/ @user_\w{12} /);
    expect(await page.locator('.post a[href]').count()).toBe(0);

    await live.getByRole('button', { name: 'Export Latest' }).click();
    expect(await live.getByRole('link', { name: 'CSV' }).getAttribute('href')).toContain('pseudonyms=true');
  });
});

it('shows markup in a phrase as text', async () => {
  // The splitter leaves markup out, but anyone may write to phrasestream.
  const phrases = [MARKUP, BREAKOUT];
  const ksql = tempFolder();
  cpSync(packagePath('ksql'), ksql, { recursive: true });
  const inserts = [1, 2, 3].map(
    (id) => `INSERT INTO phrasestream (Id, CreatedAt, author, phrases)
             VALUES ('own${id}', ${T0 + id}, 'own${id}', '${phrases.join(' | ')} | word${id}');\n`,
  );
  writeFileSync(join(ksql, 'V000099__own_phrases.sql'), inserts.join(''));
  const own = await serve([post(1), post(2)], ['--ksql', ksql]);
  const page = await openPage(await save(await openPage(`${own.url}/?period=all`)), { offline: true });
  await own.stop();

  const labels = await card(page, 'Phrases').locator('.ranking .label').allTextContents();
  expect(labels).toEqual(expect.arrayContaining(phrases));
  await eventually(async () => Object.keys(await cloudWords(page)).join()).toContain('<img src=x');
  expect(await page.locator('main :is(img, b, script)').count()).toBe(0);
  expect(await page.evaluate('window.ran')).toBeUndefined();
});

it('reports the comparison that is on show', async () => {
  const live = await openPage(
    `${server.url}/?view=compare&q1=coffee&q2=${encodeURIComponent(`"${MARKUP.slice(-11)}"`)}`,
  );
  const page = await openPage(await save(live));
  const rows = (from) => card(from, 'Share of voice').locator('tbody tr').allTextContents();
  expect(await rows(page)).toEqual(await rows(live));
  expect(await rows(page)).toEqual([expect.stringMatching(/^coffee/), expect.stringContaining('<b>bold</b>')]);
});

it("writes times in the viewer's zone when asked, on the page and in its report", async () => {
  const clock = (time, timeZone) => new Date(time).toLocaleTimeString('en-GB', { timeZone, timeStyle: 'short' });
  const page = await openPage(`${server.url}/?view=time&from=${T0}&to=${T0 + 2 * HOUR}`, {
    timezoneId: 'Pacific/Chatham',
  });
  const period = () => page.locator('.period .note').textContent();
  expect(await period()).toContain(`${clock(T0 + 2 * HOUR, 'UTC')} UTC`);
  await page.getByRole('button', { name: /^Period/ }).click();
  await page.getByRole('button', { name: 'Chatham time' }).click();
  await page.reload();
  await eventually(period).toContain(`${clock(T0 + 2 * HOUR, 'Pacific/Chatham')} Chatham time`);
  const ticks = card(page, 'Volume').locator('[aria-label="x-axis tick label"] text');
  await eventually(() => ticks.allTextContents()).toContain(clock(T0 + HOUR / 4, 'Pacific/Chatham'));

  await page.getByRole('button', { name: /^Period/ }).click();
  expect(await page.getByLabel('From (Chatham time)').inputValue()).toContain(clock(T0, 'Pacific/Chatham'));
  const to = page.getByLabel('To (Chatham time)');
  await to.fill((await to.inputValue()).replace(/T.*/, `T${clock(T0 + HOUR, 'Pacific/Chatham')}`));
  await page.getByRole('button', { name: 'Show this period' }).click();
  expect([parameter(page, 'from'), parameter(page, 'to')]).toEqual([`${T0}`, `${T0 + HOUR}`]);

  const report = await openPage(await save(page), { timezoneId: 'Europe/Paris' });
  expect(await report.locator('.report-heading').textContent()).toContain(
    `${clock(T0 + HOUR, 'Pacific/Chatham')} Chatham time`,
  );
});
