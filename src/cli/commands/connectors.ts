import { UsageError } from '../../common/errors.js';
import { ConnectorManager } from '../../connectors/manage.js';
import { isHealthy } from '../../connectors/report.js';
import { CONNECT_SETTINGS, RECHECK, WAIT } from '../../connectors/settings.js';
import { printableLine } from '../../export/control-characters.js';
import { JSON_OUTPUT } from '../../pipeline/settings.js';
import type { Command } from '../command.js';

export const command: Command = {
  arguments: '<apply|status|delete> [name...]',
  settings: [...CONNECT_SETTINGS, WAIT, RECHECK, JSON_OUTPUT],
  async run(context) {
    const [action, ...names] = context.args;
    if (action !== 'apply' && action !== 'status' && action !== 'delete') {
      throw new UsageError(`"warble connectors" cannot "${action}".`, 'Give apply, status or delete.');
    }
    const results = await new ConnectorManager(context)[action](names);
    const lines = results.map((result) => {
      const words = ['change' in result && result.change, 'state' in result && `${result.state}. ${result.detail}`];
      return printableLine(`${result.name}: ${words.filter(Boolean).join(', ')}`);
    });
    context.print(context.settings.get(JSON_OUTPUT) ? JSON.stringify(results) : lines.join('\n'));
    return results.every((result) => !('state' in result) || isHealthy(result)) ? 0 : 1;
  },
};
