import { text } from 'node:stream/consumers';
import { choiceSetting } from '../../common/setting.js';
import { findDataFolder } from '../../pipeline/data-location.js';
import { DATA } from '../../pipeline/settings.js';
import type { Command } from '../command.js';

const FORMAT = choiceSetting('format', ['table', 'json', 'csv'], 'How to print the rows', 'table');

export const command: Command = {
  arguments: '<sql>',
  settings: [DATA, FORMAT],
  async run({ args: [sql = ''], settings, monitor, signal }) {
    const options = { format: settings.get(FORMAT), output: process.stdout, log: monitor.log, signal };
    const { printQuery } = await import('../../query/print.js');
    await printQuery(findDataFolder(settings), sql === '-' ? await text(process.stdin) : sql, options);
    return undefined;
  },
};
