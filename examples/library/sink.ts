// A sink of your own, which also erases deleted posts. An arrow marks what a line prints.
import { run, type Sink, type SinkRow } from 'warble';

const kept = new Map<string, SinkRow>();

const sink: Sink = {
  name: 'memory',
  from: 'sentimentstream',
  // 'new' says that the destination is empty, and so needs all the stored rows.
  open: async () => (kept.size === 0 ? 'new' : undefined),
  async write(rows) {
    for (const row of rows) kept.set(row.id, row);
  },
  async erase(posts) {
    const ids = new Set(posts.map(({ id }) => id));
    for (const [id, { post }] of kept) if (post !== null && ids.has(post)) kept.delete(id);
  },
  async close() {},
};

await run({ sinks: [sink], settings: { source: 'synthetic', rate: 1, once: true, data: 'demo' } });
const english = [...kept.values()].filter(({ values }) => values.lang === 'en');
console.log(new Set(english.map(({ values }) => values.model))); // → Set(1) { 'naive-bayes' }
