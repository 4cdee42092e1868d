import { expect, it } from 'vitest';
import { RunState } from '../../src/server/panels/run-state.js';
import { testMonitor } from '../support/fixtures.js';

const newestAt = (last) => ({ relations: [], extent: { all: { posts: 1 }, main: { first: last, last } } });

it("passes on a source's detail only while there is no recent post", () => {
  const monitor = testMonitor();
  monitor.track('source', 'bluesky')({ state: 'running', detail: '40% of the history is read.' });
  monitor.track('job', 'scoring')({ state: 'running', detail: 'naive-bayes' });
  const notices = (outline) => new RunState(monitor, 'embedded').status(outline).notices;
  expect(notices({ relations: [] })).toEqual(['bluesky: 40% of the history is read.']);
  expect(notices(newestAt(Date.now() - 3_600_000))).toHaveLength(1);
  expect(notices(newestAt(Date.now()))).toEqual([]);
  monitor.input = 'replay';
  expect(notices(newestAt(0))).toEqual([]);
});

it('gives the scoring backlog, and counts a full disk as a trouble', () => {
  const monitor = testMonitor();
  monitor.track('job', 'scoring backlog')({ state: 'running', lag: 1234 });
  monitor.disk = { warning: 'The disk is nearly full.' };
  expect(new RunState(monitor, 'embedded').status({ relations: [] })).toMatchObject({
    scoringBacklog: 1234,
    troubles: ['The disk is nearly full.'],
  });
});

it('names paused queries and recent losses as troubles, and logs a pause once', () => {
  const monitor = testMonitor();
  const query = (relation, state) => ({ id: `CTAS_${relation}_1`, relation, state, lag: 0 });
  for (const _ of [1, 2]) monitor.reportQueries([query('A', 'paused'), query('B', 'running'), query('C', 'error')]);
  monitor.checks = [
    { relation: 'D', lostAt: Date.now() },
    { relation: 'E', lostAt: Date.now() - 2 * 3_600_000 },
    { relation: 'F', lostAt: null },
  ];
  expect(new RunState(monitor, 'ksqldb').status({ relations: [] }).troubles).toEqual([
    'ksqlDB has paused a.',
    'ksqlDB fails to run c.',
    'Rows are missing from d.',
  ]);
  expect(monitor.messages).toEqual([
    expect.stringContaining('RESUME CTAS_A_1;'),
    expect.stringContaining('has failed'),
  ]);
});
