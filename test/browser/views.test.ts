import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { AWKWARD, eventually, MARKUP, MINUTE, scene, serve } from '../server/support.js';
import {
  card,
  cloudWords,
  download,
  headline,
  openPage,
  PHONE,
  parameter,
  seriousViolations,
  settled,
} from './support.js';

let server;
beforeAll(async () => {
  server = await serve(scene());
});
afterAll(() => server.stop());

const open = (search = '', options = {}) => openPage(`${server.url}/?${search}`, options);
const whole = (count) => count.toLocaleString('en');
const postsMatching = async (filter) => whole((await server.get(`activity?${filter}`)).total.posts);

describe('the first screen', () => {
  it("shows the API's numbers, and says that they are synthetic", async () => {
    const page = await open();
    const { words } = await server.get('cloud?tags=all');
    const ranked = card(page, 'Hashtags').locator('.ranking');
    expect(await ranked.locator('.label').allTextContents()).toEqual(words.map(({ tag }) => `#${tag}`));
    expect(await ranked.locator('.number').allTextContents()).toEqual(words.map(({ count }) => whole(count)));
    expect(await headline(page, 'Posts')).toBe(await postsMatching(''));
    const [top] = (await server.get('countries')).countries;
    expect(await card(page, 'Countries').locator('tbody .number').first().textContent()).toBe(
      whole(top.tagged + top.estimated),
    );
    expect(await card(page, 'Sentiment').locator('svg.chart rect').count()).toBe(3 * 60);
    expect(await page.locator('.top').textContent()).toMatch(/synthetic.*Input ended/i);
  });

  it.each([
    ['wide', {}],
    ['narrow', PHONE],
  ])('draws the biggest words of any script in a %s cloud, the same each time', async (_, screen) => {
    const words = await cloudWords(await open('tags=english', screen));
    const biggest = (await server.get('cloud?tags=english&limit=25')).words
      .map(({ tag }) => tag)
      .filter((tag) => tag.length < 28);
    expect(biggest).toEqual(expect.arrayContaining(['こんにちは', 'مرحبا', '🎉🎉']));
    expect(Object.keys(words)).toEqual(expect.arrayContaining(biggest));
    expect(await cloudWords(await open('tags=english', screen))).toEqual(words);
  });

  it('shows markup in a post, a name or a hashtag as text', async () => {
    const page = await open();
    const latest = page.locator('.post').first();
    expect(await latest.locator('.name').textContent()).toBe(MARKUP);
    expect(await latest.locator('p').textContent()).toBe(MARKUP);
    await page.locator('.ranking a', { hasText: MARKUP }).click();
    expect(await page.locator('.chip').textContent()).toBe(`#${MARKUP.toLowerCase()}`);
    await settled(page);
    expect(await page.locator('main img, main b, a[href^="javascript"]').count()).toBe(0);
    expect(await page.evaluate('window.ran')).toBeUndefined();
  });
});

describe('filters and history', () => {
  it('follow a click on a word, live in the URL, and go back', async () => {
    const page = await open();
    await page.locator('.cloud text', { hasText: /^こんにちは$/ }).click();
    expect(parameter(page, 'hashtag')).toBe('こんにちは');
    await eventually(() => headline(page, 'Posts')).toBe('30');
    await page.reload();
    await eventually(() => headline(page, 'Posts')).toBe('30');
    await page.goBack();
    await eventually(() => headline(page, 'Posts')).toBe(await postsMatching(''));
  });

  it('take a language, a network and a text, and say when nothing is left', async () => {
    const page = await open();
    await page.getByRole('button', { name: 'Filters' }).click();
    await page.getByLabel('Language').selectOption('es');
    await eventually(() => headline(page, 'Posts')).toBe(await postsMatching('language=es'));
    await page.getByLabel('Network').selectOption('x');
    await eventually(() => card(page, 'Hashtags').textContent()).toContain('No post here has a hashtag.');
    await page.getByRole('link', { name: 'Clear all' }).click();
    await page.getByLabel('Search posts').fill('"second line"');
    await page.keyboard.press('Enter');
    await eventually(() => page.locator('.post > p').allTextContents()).toEqual([AWKWARD.Text]);
  });

  it.each([
    ['user1', '@user1'],
    ['@user1', '@user1'],
    ['Ada Lovelace', 'Ada Lovelace'],
  ])('name the author %s as %s', async (author, label) => {
    const page = await open(`view=posts&author=${encodeURIComponent(author)}`);
    expect(await page.locator('.chip').textContent()).toBe(label);
  });

  it('follow a click on the map', async () => {
    const page = await open('view=countries');
    await page.locator('.bubbles [data-country="US"] circle').click();
    await eventually(() => card(page, 'Countries').locator('tbody th').allTextContents()).toEqual(['United States']);
  });

  it('show any period that is brushed', async () => {
    const page = await open('view=time');
    const { x, y, width, height } = await card(page, 'History').getByRole('application').boundingBox();
    await page.mouse.move(x + 0.2 * width, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + 0.4 * width, y + height / 2, { steps: 3 });
    await page.mouse.up();
    const [from, to] = [Number(parameter(page, 'from')), Number(parameter(page, 'to'))];
    expect((to - from) / MINUTE).toBeGreaterThanOrEqual(25);
    expect((to - from) / MINUTE).toBeLessThanOrEqual(40);
    const total = await postsMatching(`from=${from}&to=${to}`);
    await page.getByLabel('Step').selectOption('10s');
    await eventually(() => card(page, 'Volume').locator('.note').textContent()).toBe(
      `Posts per 10 seconds · ${total} in all`,
    );
  });

  it('work by keyboard alone', async () => {
    const page = await open();
    const tabTo = async (selector) => {
      for (
        let presses = 0;
        !(await page.evaluate((wanted) => document.activeElement.matches(wanted), selector));
        presses++
      ) {
        expect(presses, `Tab never reached ${selector}`).toBeLessThan(200);
        await page.keyboard.press('Tab');
      }
    };
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
      await settled(page);
    };
    await tabTo('.period button');
    await press('Enter', 'Tab', 'Tab', 'Tab', 'Enter');
    expect(parameter(page, 'period')).toBe('6h');
    await tabTo('.ranking a');
    await press('Enter');
    expect(parameter(page, 'hashtag')).toBe((await server.get('cloud?tags=all&period=6h')).words[0].tag);
    await tabTo('.time-chart');
    await press('Home', 'Shift+ArrowRight', 'Shift+ArrowRight', 'Enter');
    expect(parameter(page, 'to') - parameter(page, 'from')).toBe(15 * MINUTE);
  });
});

describe('the other views', () => {
  it('draw each cell on the map', async () => {
    const page = await open('view=map');
    const { cellCount, cells } = await server.get('places');
    expect(await page.locator('.cells circle').count()).toBe(cellCount);
    expect(cells[0].town).toMatch(/\p{L}/u);
    expect(await card(page, 'Busiest cells').locator('td').first().textContent()).toContain(cells[0].town);
  });

  it('list top posts with links, and explain a score', async () => {
    const page = await open('view=posts&order=top');
    expect(await page.locator('.post .outside').first().getAttribute('href')).toBe(
      `https://x.com/i/status/${AWKWARD.Id}`,
    );
    await page.getByLabel('Text to score').fill('An awful, terrible day');
    await page.keyboard.press('Enter');
    await eventually(() => page.locator('.scorer .facts').textContent()).toMatch(/^Negative.*terrible/);
  });

  it('lead from an alert to its posts', async () => {
    const { alerts } = await server.get('alerts?period=all');
    const { subject, from, to } = alerts.find(({ kind }) => kind === 'burst');
    const page = await open('view=alerts&period=all');
    expect(await page.locator('.alert .message').allTextContents()).toEqual(alerts.map(({ message }) => message));
    await page.locator('.alert', { hasText: 'is bursting' }).first().getByRole('link', { name: 'Posts' }).click();
    const { posts } = await server.get(`posts?limit=50&from=${from}&to=${to}&hashtag=${subject}`);
    expect(posts.length).toBeGreaterThan(5);
    await eventually(() => page.locator('.post > p').allTextContents()).toEqual(posts.map(({ text }) => text));
  });

  it('run SQL, and explain SQL that is refused', async () => {
    const page = await open('view=sql');
    const run = async (sql) => {
      await page.getByRole('textbox', { name: 'SQL' }).fill(sql);
      await page.keyboard.press('Control+Enter');
    };
    await run(`SELECT id::BIGINT FROM rawstream WHERE text LIKE '=%'`);
    await eventually(() => page.locator('.data-grid td').allTextContents()).toEqual([AWKWARD.Id]);
    expect(String((await download(page, 'Result', 'CSV')).bytes)).toContain(AWKWARD.Id);
    await run('DROP VIEW rawstream');
    await eventually(() => page.getByRole('alert').textContent()).toMatch(/read/i);
  });

  it('bring an edited example back', async () => {
    const page = await open('view=sql');
    const box = page.getByRole('textbox', { name: 'SQL' });
    const example = await box.inputValue();
    await box.fill('SELECT 1');
    await page.getByRole('link', { name: 'Top hashtags' }).click();
    await eventually(() => box.inputValue()).toBe(example);
  });

  it("draw the pipeline, with each step's SQL and rows", async () => {
    const page = await open('view=pipeline');
    const { relations } = await server.get('pipeline');
    expect(await page.locator('.pipeline a').count()).toBe(relations.length);
    const step = page.locator('.pipeline a', { hasText: /^engagement/ });
    expect(await step.textContent()).toContain(
      `${whole(relations.find(({ name }) => name === 'ENGAGEMENT').rows)} rows`,
    );
    await step.click();
    await eventually(() => page.locator('.definition pre').textContent()).toContain('SIZE 10 SECONDS');
    await eventually(() => card(page, 'Rows of engagement').locator('tbody tr').count()).toBe(100);
  });

  it("show the run's health", async () => {
    const page = await open('view=health');
    expect(await page.locator('.figures').textContent()).toContain(`Stored${whole(scene().length)}`);
    expect(
      await card(page, 'Windows')
        .getByRole('row', { name: /hash_cloud/ })
        .textContent(),
    ).toBe('hash_cloudAll are final0');
  });
});

describe('exports', () => {
  it('save the filtered posts in each format', async () => {
    const page = await open('view=posts&text=second+line');
    expect(JSON.parse((await download(page, 'Posts', 'JSON lines')).bytes)).toMatchObject({
      id: AWKWARD.Id,
      text: AWKWARD.Text,
    });
    const csv = await download(page, 'Posts', 'CSV');
    expect(csv.name).toBe('warble-posts.csv');
    expect(String(csv.bytes)).toContain(`"'=1+1\nand ""a second line""`);
    expect((await download(page, 'Posts', 'XLSX')).bytes.toString('latin1')).toMatch(/^PK.*xl\/worksheets/s);
    expect((await download(page, 'Posts', 'Parquet')).bytes.toString('latin1')).toMatch(/^PAR1.*PAR1$/s);
  });

  it.each(['Hashtags', 'Sentiment'])('save %s as pictures that stand alone', async (title) => {
    const page = await open();
    const svg = String((await download(page, title, 'SVG')).bytes);
    expect(svg).toMatch(title === 'Hashtags' ? />こんにちは</ : />Positive</);
    expect(svg).toMatch(/synthetic/i);
    expect(svg).not.toMatch(/var\(|<img/);
    const colours = await page.evaluate(
      async (bytes) => {
        const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
        const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
        context.drawImage(image, 0, 0);
        return new Set(new Uint32Array(context.getImageData(0, image.height / 2 - 50, image.width, 100).data.buffer))
          .size;
      },
      [...(await download(page, title, 'PNG')).bytes],
    );
    expect(colours).toBeGreaterThan(10);
  });
});

it.each([
  ['light and wide', {}],
  ['dark and narrow', { ...PHONE, colorScheme: 'dark' }],
])('has no serious axe violation, and no sideways scroll, when %s', async (_, screen) => {
  const page = await open('', { ...screen, reducedMotion: 'reduce' });
  const seen = [];
  for (const tab of await page.getByRole('navigation', { name: 'Tabs' }).getByRole('link').all()) {
    await tab.click();
    await tab.and(page.locator('[aria-current]')).waitFor();
    const views = await page.getByRole('navigation', { name: 'Views' }).getByRole('link').all();
    for (const view of views.length > 0 ? views : [tab]) {
      await view.click();
      await view.and(page.locator('[aria-current]')).waitFor();
      await settled(page);
      const name = parameter(page, 'view');
      seen.push(name);
      expect(await seriousViolations(page), name).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth - innerWidth'), name).toBeLessThanOrEqual(0);
    }
  }
  // People have bookmarks of these.
  const released = [null, 'countries', 'map', 'time', 'posts', 'alerts', 'sql', 'pipeline', 'health'];
  expect(seen).toEqual(expect.arrayContaining(released));
});
