// A source of your own, which carries on from its position. An arrow marks what a line prints.
import { run, type Source } from 'warble';

const reviews = ['The soup was wonderful #lunch', 'Cold chips again, just awful #lunch'];

const source: Source = {
  name: 'reviews',
  async *read({ position, signal }) {
    for (const [index, Text] of reviews.entries()) {
      if (signal.aborted) return;
      if (index < Number(position ?? 0)) continue;
      const post = { Network: 'reviews', Id: String(index), CreatedAt: Date.now(), Text, Lang: 'en', Retweet: false };
      yield { posts: [post], position: index + 1 };
    }
  },
};

const options = { sources: [source], settings: { once: true, data: 'reviews' } };
console.log((await run(options)).read); // → 2
console.log((await run(options)).read); // → 0
