import { choiceSetting, textSetting } from '../../common/setting.js';
import { EXPORT_FORMATS } from '../../export/formats.js';
import { PSEUDONYMS, pseudonymKey } from '../../export/pseudonyms.js';
import { findDataFolder } from '../../pipeline/data-location.js';
import { DATA } from '../../pipeline/settings.js';
import type { Command } from '../command.js';

const OUT = textSetting('out', 'FILE', 'The file to write (default: standard output)');
const FORMAT = {
  ...choiceSetting('format', EXPORT_FORMATS, "The file's format (default: as --out ends, or csv)", undefined),
  key: 'export-format',
};

export const command: Command = {
  arguments: '<name-or-sql>',
  settings: [DATA, OUT, FORMAT, PSEUDONYMS],
  async run({ args: [what = ''], settings, monitor: { log }, signal }) {
    const out = settings.get(OUT);
    const path = out === '-' ? undefined : out;
    const folder = findDataFolder(settings);
    const key = settings.get(PSEUDONYMS) ? pseudonymKey(folder, settings) : undefined;
    const options = { path, format: settings.get(FORMAT), pseudonymKey: key, output: process.stdout, log, signal };
    const { exportFolder } = await import('../../query/export-folder.js');
    await exportFolder(folder, what, options);
    if (path) log.info(`Wrote ${path}.`);
    return undefined;
  },
};
