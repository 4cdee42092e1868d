import { expect } from 'vitest';
import { eventually, memorySink, openBench, range } from '../../sinks/support.js';

export const OUTAGE_POSTS = 600;

/** Stops `service` in the middle of a run and starts it again. Afterwards it should hold posts 1 to `OUTAGE_POSTS`. */
export async function deliverThroughOutage(service, spec, flags = {}) {
  const bench = await openBench();
  const other = memorySink();
  const job = await bench.start([spec, other], flags);
  await bench.score(range(1, 200));
  await job.drain();

  await bench.score(range(201, 400));
  // The sink is sending those rows while the service goes down.
  const sending = job.drain();
  await service.stop();
  await bench.score(range(401, OUTAGE_POSTS));
  await eventually(() => {
    expect(other.rows).toHaveLength(OUTAGE_POSTS);
    expect(bench.status().state).toBe('retrying');
    expect(bench.status().lag).toBeGreaterThanOrEqual(200);
  });

  await service.start();
  await sending;
  await job.drain();
  expect(bench.status()).toMatchObject({ state: 'running', lag: 0 });
  expect(bench.rejected()).toEqual([]);
}
