// Import this first. Sources then wait only a moment between tries, and `sleeps` tells how long they meant to.
import { beforeEach, vi } from 'vitest';

const asked = vi.hoisted(() => []);
export const sleeps = asked;

vi.mock('../../../src/common/time.js', async (importOriginal) => {
  const time = await importOriginal();
  return {
    ...time,
    sleep(ms, signal) {
      asked.push(ms);
      return time.sleep(Math.min(ms, 10), signal);
    },
  };
});

beforeEach(() => {
  asked.length = 0;
});
