import { PostGenerator } from '../../src/sources/synthetic/generator.js';

/** Synthetic posts out of order, with duplicates and delete notices among them. */
export function untidyPosts(count) {
  const from = Date.UTC(2024, 0, 1);
  const { posts } = new PostGenerator(7).generate({ from, to: from + count * 500, rate: 2 });
  return posts.reverse().flatMap((post, index) => {
    const record = { ...post, Network: 'x', Id: String(1_000_000 + index) };
    if (index % 50 === 0) return [record, record];
    return index % 71 === 0 ? [record, { delete: { status: { id_str: record.Id } } }] : [record];
  });
}
