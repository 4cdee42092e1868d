import { join } from 'node:path';
import { initProject } from '../../pipeline/project.js';
import type { Command } from '../command.js';

export const command: Command = {
  arguments: '[folder]',
  settings: [],
  async run({ args: [folder = '.'], monitor, print }) {
    const { written, kept } = initProject(folder);
    for (const name of written) print(`Wrote ${join(folder, name)}`);
    for (const name of kept) monitor.log.warn(`${join(folder, name)} was there already, and is unchanged.`);
    monitor.log.info(
      `Next: ${folder === '.' ? '' : `go to ${folder}, and `}start "warble run", or "docker compose up" for Kafka and ksqlDB.`,
    );
    return 0;
  },
};
