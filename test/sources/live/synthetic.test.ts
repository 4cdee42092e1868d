import { describe, expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../src/common/time.js';
import { PostGenerator } from '../../../src/sources/synthetic/generator.js';
import { T0 } from '../../support/fixtures.js';
import { range, startSource } from './harness.js';

const generate = (seed, from, to, rate = 20) => new PostGenerator(seed).generate({ from, to, rate });

describe('the generator', () => {
  const { posts, corrections } = generate(1, T0, T0 + HOUR);
  const share = (test, among = posts) => among.filter(test).length / among.length;
  const tagsOf = (post) => post.HashtagEntities.map(({ Text }) => Text);

  it.each([0.7, 20, 333])('gives the same posts at %d a second however time is cut', (rate) => {
    const cuts = [0, 1, 999, 1000, 4321, 10_000].map((ms) => T0 + ms);
    const pieces = cuts.slice(1).flatMap((to, index) => generate(7, cuts[index], to, rate).posts);
    expect(pieces).toEqual(generate(7, T0, T0 + 10_000, rate).posts);
    expect(Math.abs(pieces.length - rate * 10)).toBeLessThanOrEqual(1);
    expect(new Set(pieces.map((post) => post.Id)).size).toBe(pieces.length);
  });

  it('gives other posts for another seed', () => {
    const texts = (seed) => generate(seed, T0, T0 + 1000).posts.map((post) => post.Text);
    expect(texts(1)).not.toEqual(texts(2));
  });

  it('labels every post and author as synthetic', () => {
    expect(share((post) => post.Network === 'synthetic' && post.User.Name.startsWith('Synthetic '))).toBe(1);
  });

  it('has many tags, scripts and countries, and some late and deleted posts', () => {
    const tags = [...new Set(posts.flatMap(tagsOf))];
    expect(tags.length).toBeGreaterThanOrEqual(150);
    for (const script of [/\p{sc=Han}/u, /\p{sc=Arabic}/u, /\p{Emoji_Presentation}/u])
      expect(tags.join()).toMatch(script);
    expect(new Set(posts.map((post) => post.Place?.CountryCode)).size).toBeGreaterThan(35);
    expect(share((post) => post.GeoLocation && !post.Place)).toBeGreaterThan(0.01);
    expect(posts.filter((post, index) => post.CreatedAt < T0 + index * 50 - MINUTE).length).toBeGreaterThan(20);
    const ids = new Set(posts.map((post) => post.Id));
    expect(corrections.filter(({ id }) => ids.has(id)).length).toBeGreaterThan(20);
  });

  it('has a leading tag that changes within the hour', () => {
    const leaders = range(0, 29).map((slice) => {
      const counts = new Map();
      for (const tag of posts.slice(slice * 2400, (slice + 1) * 2400).flatMap(tagsOf))
        counts.set(tag, (counts.get(tag) ?? 0) + 1);
      return [...counts].sort((a, b) => b[1] - a[1])[0][0];
    });
    expect(new Set(leaders).size).toBeGreaterThan(2);
  });

  it('has moods that depend on the topic', () => {
    const gloom = (tag) =>
      share(
        (post) => /terrible|awful|hate|ruined/.test(post.Text),
        posts.filter((post) => tagsOf(post).includes(tag)),
      );
    expect(gloom('traffic')).toBeGreaterThan(2 * gloom('travel'));
  });
});

describe('the source', () => {
  const history = async (options = {}) => {
    const source = await startSource('synthetic', { flags: { once: true, rate: 1 }, ...options });
    await source.done;
    return source;
  };

  it('ends after an hour of history with --once, and resumes with no repeat', async () => {
    const first = await history();
    expect(first.posts).toHaveLength(3600);
    const second = await history({ position: { version: 1, time: first.position.time - MINUTE } });
    expect(second.ids().slice(0, 60)).toEqual(first.ids().slice(-60));
    expect(second.gaps).toEqual([]);
  });

  it('notes a gap after a long pause, and gives an hour', async () => {
    const time = Date.now() - DAY;
    const source = await history({ position: { version: 1, time } });
    expect(source.posts).toHaveLength(3600);
    expect(source.gaps).toMatchObject([{ from: time, to: source.position.time - HOUR }]);
  });

  it('goes on live, dating posts when it gives them', async () => {
    const time = Date.now();
    const source = await startSource('synthetic', { flags: { rate: 1000 }, position: { version: 1, time } });
    const isPrompt = ({ posts, position }) =>
      posts.length > 5 && posts.filter((post) => post.CreatedAt === position.time).length > posts.length / 2;
    await source.until(() => source.batches.filter(isPrompt).length >= 5);
    await source.stop();
    expect(source.ids()).toHaveLength(source.posts.length);
  });
});
