import type { Job } from '../../common/job.js';

type Work = (signal: AbortSignal) => Promise<void>;

/** A job made of loops that run until their signal aborts. The first to fail stops the others. */
export function inBackground(outer: AbortSignal, loops: readonly Work[], drain: Work): Job {
  const stopping = new AbortController();
  const signal = AbortSignal.any([outer, stopping.signal]);
  let failure: { error: unknown } | undefined;
  const fail = (error: unknown): void => {
    // Whatever was waiting at a stop gives up with an error, which is no failure.
    if (!signal.aborted) failure = { error };
    stopping.abort();
  };
  const settled = Promise.all(loops.map((loop) => loop(signal).catch(fail)));
  const done = settled.then(() => {
    if (failure) throw failure.error;
  });
  done.catch(() => undefined);
  return {
    done,
    async drain() {
      await drain(signal).catch(fail);
      if (signal.aborted) await done;
    },
    async stop() {
      stopping.abort();
      await settled;
    },
  };
}
