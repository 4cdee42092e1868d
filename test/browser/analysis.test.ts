import { afterAll, beforeAll, expect, it } from 'vitest';
import { analysisScene, MARKUP_LINK } from '../server/analysis-scene.js';
import { eventually, MARKUP, serve } from '../server/support.js';
import { post } from '../support/fixtures.js';
import { card, download, openPage, PHONE, parameter, seriousViolations, settled } from './support.js';

let server;
beforeAll(async () => {
  server = await serve(analysisScene());
});
afterAll(() => server.stop());

const open = (search, options) => openPage(`${server.url}/?${search}`, options);
const cells = (region, column) => region.locator(`tbody tr > :nth-child(${column})`).allTextContents();

async function expectSound(page) {
  expect(await page.locator('main img, main b:text("bold")').count()).toBe(0);
  expect(await page.evaluate('[window.ran, document.documentElement.scrollWidth <= innerWidth]')).toEqual([
    undefined,
    true,
  ]);
  expect(await seriousViolations(page)).toEqual([]);
}

async function expectClearLabels(page, least) {
  // The glyphs' own boxes are taller than their ink.
  const labels = await page.$$eval('.graph-chart text', (all) =>
    all.map((label) => label.getBoundingClientRect()).map(({ x, y, right, bottom }) => [x, y + 3, right, bottom - 3]),
  );
  const overlaps = (a, b) => a !== b && a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
  expect(labels.length).toBeGreaterThan(least);
  expect(labels.filter((a) => labels.some((b) => overlaps(a, b)))).toEqual([]);
}

async function expectMarkupPosts(page) {
  await eventually(() => card(page, 'Volume').locator('.note').textContent()).toContain('· 60 in all');
  expect(parameter(page, 'view')).toBe('posts');
}

it("Links shows the API's numbers and markup as text, and leads to the posts", async () => {
  const page = await open('view=links');
  const { links, domains } = await server.get('links?limit=50');
  expect(await cells(card(page, 'Links'), 2)).toEqual(links.map(({ posts }) => String(posts)));
  expect(await card(page, 'Domains').locator('.label').allTextContents()).toEqual(domains.map(({ domain }) => domain));
  const first = card(page, 'Links').locator('tbody a').first();
  expect([await first.getAttribute('href'), await first.textContent()]).toEqual([MARKUP_LINK, MARKUP_LINK.slice(8)]);
  await expectSound(page);
  await page.getByTitle('Show these posts').first().click();
  await expectMarkupPosts(page);
});

it('Compare keeps its searches in the URL, and refuses a wrong one at its field', async () => {
  const page = await open('view=compare');
  await page.getByLabel('Search 1').fill('zfizz OR');
  await page.keyboard.press('Enter');
  expect(await page.getByLabel('Search 1').evaluate((input) => input.validationMessage)).toContain('ends in OR');
  expect(parameter(page, 'q1')).toBeNull();

  const searches = [`zfizz OR "${MARKUP.replaceAll('"', '""')}"`, 'zcola OR zapple*'];
  await page.getByLabel('Search 1').fill(searches[0]);
  await page.getByLabel('Search 3').fill(searches[1]);
  await page.keyboard.press('Enter');
  expect([parameter(page, 'q1'), parameter(page, 'q2')]).toEqual(searches);
  await page.reload();
  await settled(page);
  const voices = card(page, 'Share of voice');
  expect(await Promise.all([1, 2, 3].map((column) => cells(voices, column)))).toEqual([
    searches,
    ['60', '65'],
    ['48%', '52%'],
  ]);
  expect(await card(page, 'Volume').locator('[aria-label="line"] path').count()).toBe(2);
  await expectSound(page);
  await page.setViewportSize(PHONE.viewport);
  await expectSound(page);
  await card(page, 'What sets each apart').getByRole('link', { name: 'lemon peel' }).click();
  await expectMarkupPosts(page);
});

it.each([
  ['hashtags', 'Hashtag network', {}, '#'],
  ['accounts', 'Account network', PHONE, ''],
])('the network of %s has labels that can be read, communities and a GEXF file', async (view, title, screen, sign) => {
  const page = await open(`view=${view}`, screen);
  await expectClearLabels(page, 10);
  expect(await card(page, 'Communities').locator('li').count()).toBeGreaterThan(2);
  await expectSound(page);
  const { name, bytes } = await download(page, title, 'GEXF');
  expect([name, String(bytes)]).toEqual([`warble-${view}.gexf`, expect.stringContaining('<edge id="0"')]);
  await card(page, 'Communities')
    .getByRole('link', { name: `${sign}${MARKUP}` })
    .click();
  await expectMarkupPosts(page);
});

it('keeps long handles apart on a phone', async () => {
  const mention = (id) => ({ UserMentionEntities: [{ ScreenName: `someone${id % 40}@mastodon.example` }] });
  const own = await serve(Array.from({ length: 80 }, (_, id) => post(id, mention(id))));
  const page = await openPage(`${own.url}/?view=accounts`, PHONE);
  await expectClearLabels(page, 5);
  await own.stop();
});
