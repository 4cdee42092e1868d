import { afterAll, beforeAll, expect, it } from 'vitest';
import { bridgeNews, chatter, inOrder } from '../jobs/alerts/chatter.js';
import { eventually, MARKUP, serve } from '../server/support.js';
import { card, cloudWords, openPage, PHONE, parameter, seriousViolations, settled } from './support.js';

let server;
beforeAll(async () => {
  const say = chatter();
  const hostile = { User: undefined, HashtagEntities: [{ Text: MARKUP }] };
  const news = say(120, [130, 140], (words, place) => `${bridgeNews(words, place)} ${MARKUP}`, hostile).map(
    (post, place) => ({ ...post, User: { Id: `n${place}`, ScreenName: MARKUP } }),
  );
  const tower = say(40, [160, 165], (words) => `東京タワーが ${words}`, { Lang: 'ja' });
  server = await serve(inOrder(say(3600, [0, 180]), news, tower));
});
afterAll(() => server.stop());

const open = (search = '', options = {}) => openPage(`${server.url}/?${search}`, options);

async function expectInert(page) {
  expect(await page.locator('main img, main blockquote b, .story-mark b').count()).toBe(0);
  expect(await page.evaluate('window.ran')).toBeUndefined();
  expect(await seriousViolations(page)).toEqual([]);
}

it('opens on phrases where hashtags are scarce, and a click leads to their posts', async () => {
  const page = await open();
  const { words } = await server.get('cloud?terms=phrases');
  const numbers = card(page, 'Phrases').locator('.ranking .number');
  expect(await numbers.allTextContents()).toEqual(words.map(({ count }) => String(count)));
  expect(Object.keys(await cloudWords(page))).toEqual(expect.arrayContaining([words[0].tag, '東京タワー']));
  await expectInert(page);

  await page.locator('.cloud text', { hasText: '東京タワー' }).click();
  expect([parameter(page, 'view'), parameter(page, 'phrase')]).toEqual(['posts', '東京 タワー']);
  await eventually(() => page.locator('.post > p').allTextContents()).toEqual(
    Array(40).fill(expect.stringContaining('東京タワー')),
  );
});

it('switches between phrases and hashtags, and keeps the choice in the URL', async () => {
  const page = await open();
  await card(page, 'Phrases').getByText('Hashtags', { exact: true }).click();
  await page.reload();
  await eventually(() => card(page, 'Hashtags').locator('.label').allTextContents()).toEqual([
    `#${MARKUP.toLowerCase()}`,
  ]);
});

it('shows markup in a phrase of the URL as text', async () => {
  const page = await open(`view=posts&phrase=${encodeURIComponent(MARKUP)}`);
  expect(await page.locator('.chip').textContent()).toBe(MARKUP);
  await expectInert(page);
});

it.each([
  ['wide', {}],
  ['narrow', PHONE],
])('tells each story on a %s screen, with markup as text, and leads from a term to its posts', async (_, screen) => {
  const page = await open('view=alerts', screen);
  const { alerts } = await server.get('alerts');
  expect(await page.locator('.alert .message').allTextContents()).toEqual(alerts.map(({ message }) => message));
  const told = alerts.find(({ kind }) => kind === 'burst');
  const story = page.locator('.alert', { hasText: told.message });
  expect(told.posts).toHaveLength(3);
  expect(await story.locator('h3 bdi').textContent()).toBe(`#${MARKUP.toLowerCase()}`);
  expect(await story.locator('.terms a').allTextContents()).toEqual(told.terms);
  expect(await story.locator('blockquote p').allTextContents()).toEqual(told.posts.map(({ text }) => text));
  expect(await story.locator('blockquote > bdi').first().textContent()).toBe(MARKUP);
  await expectInert(page);

  await story.getByRole('link', { name: 'harbour bridge' }).click();
  const { posts } = await server.get(`posts?limit=50&from=${told.from}&to=${told.to}&phrase=harbour bridge`);
  expect(posts.length).toBeGreaterThan(5);
  await eventually(() => page.locator('.post > p').allTextContents()).toEqual(posts.map(({ text }) => text));
});

it('marks the stories on the charts, and names them in the tooltip', async () => {
  const page = await open('view=time');
  await settled(page);
  const chart = page.getByRole('application', { name: /^Posts over time/ });
  await eventually(async () => (await chart.locator('.story-mark').allTextContents()).sort()).toEqual([
    `#${MARKUP.toLowerCase()}`,
    '東京タワー',
  ]);
  const { x, y, height } = await chart.locator('.story-mark', { hasText: '東京タワー' }).boundingBox();
  await page.mouse.move(x + 3, y + height / 2);
  await eventually(() => chart.locator('.tooltip .story-name').allTextContents()).toEqual(['東京タワー']);
  await expectInert(page);
});
