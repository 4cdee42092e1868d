import { expect, it } from 'vitest';
import { labelledFile } from '../../sentiment/support.js';
import { warble, warbleJson } from '../../support/cli.js';
import { startCluster } from '../ksqldb/support.js';

it('learns the same from Kafka as from the file, each time and in any folder', async () => {
  const { env } = await startCluster();
  const file = labelledFile(300);
  const { trainedOn, confusion } = await warbleJson(['train', file, '--json']);
  expect(await warble(['upload', file], { env })).toMatchObject({ code: 0 });
  for (let time = 0; time < 2; time++) {
    expect(await warbleJson(['train', '--from-stream', '--json'], { env })).toMatchObject({ trainedOn, confusion });
  }
});
