import { readFileSync } from 'node:fs';
import axe from 'axe-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { launchChromium } from './chromium.mjs';

export const PHONE = { viewport: { width: 375, height: 760 }, hasTouch: true };

let browser;
const pages = [];
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser.close());
// Every test also shows that the page had no error, broke no security policy and asked no other site for anything.
afterEach(async () => {
  for (const page of pages.splice(0)) {
    await page.context().close();
    expect(page.problems).toEqual([]);
  }
});

export async function openPage(url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
  context.setDefaultTimeout(90_000);
  const page = Object.assign(await context.newPage(), { problems: [] });
  pages.push(page);
  page.on('pageerror', (error) => page.problems.push(error.message));
  page.on('console', (message) => {
    const isRefusal = /WebSocket connection|status of 400/.test(message.text());
    if (message.type() === 'error' && !isRefusal) page.problems.push(message.text());
  });
  page.on('request', (request) => {
    // All files have the same origin, and a report may ask for none but itself.
    const isOwn = url.startsWith('file:')
      ? request.url() === url
      : new URL(request.url()).origin === new URL(url).origin;
    if (!isOwn) page.problems.push(`Asked for ${request.url()}`);
  });
  await page.goto(url);
  await settled(page);
  return page;
}

/** Resolves once every card has its answer. */
export const settled = (page) => page.locator('main:has(.card):not(:has([aria-busy="true"]))').waitFor();

export const card = (page, title) => page.getByRole('region', { name: title, exact: true });
export const parameter = (page, name) => new URL(page.url()).searchParams.get(name);
export const headline = (page, name) =>
  page
    .locator('.tile', { has: page.getByText(name, { exact: true }) })
    .locator('strong')
    .textContent();

export async function download(page, title, format) {
  await page.getByRole('button', { name: `Export ${title}`, exact: true }).click();
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.locator('.menu-item', { hasText: format }).click(),
  ]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

export async function seriousViolations(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"], preload: false })');
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** Each word of the cloud, with its size and place. */
export const cloudWords = (page) =>
  page.$$eval('.cloud text', (words) =>
    Object.fromEntries(
      words.map((word) => [word.textContent, `${word.getAttribute('font-size')} ${word.getAttribute('transform')}`]),
    ),
  );
