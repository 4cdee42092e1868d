// Tables and pictures for the notebooks.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Row } from 'warble';

declare const Deno: { jupyter: { display(bundle: Record<string, string>, options: { raw: true }): Promise<void> } };

const WIDTH = 800;
const COLOURS = ['#d55e00', '#999999', '#0072b2', '#009e73', '#e69f00', '#cc79a7', '#56b4e9'];

/** An empty folder under .warble, so that a notebook gives the same results however often it is run. */
export function emptyFolder(name: string): string {
  const folder = join('.warble', encodeURIComponent(`notebook-${name}`));
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}

export function table(rows: readonly object[]): Promise<void> {
  const [first] = rows;
  if (!first) return showNothing();
  const line = (tag: string, values: unknown[]): string =>
    `<tr>${values.map((value) => `<${tag} style="text-align:${typeof value === 'number' ? 'right' : 'left'}">${markup(value)}</${tag}>`).join('')}</tr>`;
  const body = rows.map((row) => line('td', Object.values(row))).join('');
  // The classes keep Jupyter from reading the dollar signs of a post as mathematics.
  return show(
    'text/html',
    `<table class="mathjax_ignore tex2jax_ignore"><thead>${line('th', Object.keys(first))}</thead><tbody>${body}</tbody></table>`,
  );
}

/** Stacked bars over time, from rows of `time` (epoch milliseconds), `series` and `posts`. */
export function timeChart(rows: readonly Row[], windowMs: number): Promise<void> {
  if (rows.length === 0) return showNothing();
  const [left, top, bottom] = [60, 40, 270];
  const from = rows.reduce((least, { time }) => Math.min(least, Number(time)), Infinity);
  const span = rows.reduce((most, { time }) => Math.max(most, Number(time)), from) + windowMs - from;
  // A long file has more windows than there is room for, so a bar holds several.
  const step = windowMs * Math.ceil(span / windowMs / 120);
  const bars = Math.ceil(span / step);
  const names = [...new Set(rows.map(({ series }) => String(series)))].sort();
  const stacks = Array.from({ length: bars }, () => new Map<string, number>());
  for (const { time, series, posts } of rows) {
    const stack = stacks[Math.floor((Number(time) - from) / step)];
    stack?.set(String(series), (stack.get(String(series)) ?? 0) + Number(posts));
  }
  const highest = Math.max(1, ...stacks.map((stack) => [...stack.values()].reduce((sum, posts) => sum + posts, 0)));
  const width = (WIDTH - left) / bars;
  const shapes = stacks.flatMap((stack, bar) => {
    let y = bottom;
    return names.map((name, index) => {
      const height = ((stack.get(name) ?? 0) / highest) * (bottom - top);
      y -= height;
      return `<rect x="${left + bar * width}" y="${y}" width="${width * 0.85}" height="${height}" fill="${colour(index)}"/>`;
    });
  });
  const clock = (time: number): string => new Date(time).toISOString().slice(0, 16).replace('T', ' ');
  return picture(300, [
    ...shapes,
    ...names.map((name, index) => text(`■ ${name}`, left + index * 100, 20, `fill="${colour(index)}"`)),
    text(highest, left - 8, top + 10, 'text-anchor="end"'),
    text(0, left - 8, bottom, 'text-anchor="end"'),
    text(clock(from), left, bottom + 20),
    text(`Posts in each ${step / 60_000} min (UTC)`, (left + WIDTH) / 2, bottom + 20, 'text-anchor="middle"'),
    text(clock(from + bars * step), WIDTH - 2, bottom + 20, 'text-anchor="end"'),
  ]);
}

/** Rows of `word` and `uses`, most used first. Each takes the first free place on a spiral, if there is one. */
export function wordCloud(rows: readonly Row[]): Promise<void> {
  if (rows.length === 0) return showNothing();
  const height = 400;
  const boxes: { x: number; y: number; width: number; size: number }[] = [];
  const words = rows.flatMap(({ word, uses }, index) => {
    // In a monospaced font, a letter is 0.6 of the size wide, and a CJK character or an emoji is the whole of it.
    const ems = [...String(word)].reduce((sum, character) => sum + (character < '\u2e80' ? 0.6 : 1), 0);
    const size = Math.min(10 + 46 * Math.sqrt(Number(uses) / Number(rows[0]?.uses)), WIDTH / (ems + 1));
    const width = ems * size;
    for (let turn = 0; turn < 200; turn += 0.05) {
      const [x, y] = [2 * turn * Math.cos(turn), turn * Math.sin(turn)];
      if (2 * Math.abs(x) + width > WIDTH || 2 * Math.abs(y) + size > height) continue;
      const overlaps = boxes.some(
        (box) => 2 * Math.abs(box.x - x) < box.width + width + 16 && 2 * Math.abs(box.y - y) < box.size + size + 4,
      );
      if (overlaps) continue;
      boxes.push({ x, y, width, size });
      const style = `font-family="monospace" font-size="${size}" text-anchor="middle" fill="${colour(index)}"`;
      return [text(word, WIDTH / 2 + x, height / 2 + y + size * 0.3, style)];
    }
    return [];
  });
  return picture(height, words);
}

async function show(type: string, content: string): Promise<void> {
  await Deno.jupyter.display({ [type]: content }, { raw: true });
  // Deno's kernel can report a cell as finished before it has sent the cell's output, which Jupyter then drops.
  await setTimeout(300);
}

const showNothing = (): Promise<void> => show('text/plain', 'No rows.');
const colour = (index: number): string | undefined => COLOURS[index % COLOURS.length];
const text = (value: unknown, x: number, y: number, style = ''): string =>
  `<text x="${x}" y="${y}" ${style}>${markup(value)}</text>`;

const picture = (height: number, shapes: string[]): Promise<void> =>
  show(
    'image/svg+xml',
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="13">` +
      `<rect width="100%" height="100%" fill="white"/>${shapes.join('')}</svg>`,
  );

/** Any value as text that stays text in HTML and SVG. */
function markup(value: unknown): string {
  const plain = typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? '');
  return plain.replace(/\p{Cc}/gu, ' ').replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}
