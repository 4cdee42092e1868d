import { formatCount } from '../../common/format.js';
import { upload } from '../../jobs/labelled-stream.js';
import { fileOptionsOf, LABELLED_FILE_SETTINGS } from '../../pipeline/labelled-files.js';
import { WORKSPACE_SETTINGS, withWorkspace } from '../../pipeline/workspace.js';
import { LABELLED_TOPIC } from '../../post/topics.js';
import { readLabelled } from '../../sentiment/files/labelled.js';
import type { Dataset } from '../../sentiment/training/example.js';
import type { Command } from '../command.js';

export const command: Command = {
  arguments: '<file...>',
  settings: [...LABELLED_FILE_SETTINGS, ...WORKSPACE_SETTINGS],
  async run(context) {
    const files = fileOptionsOf(context);
    // Nothing is sent unless every file can be read.
    const datasets: Dataset[] = [];
    for (const path of context.args) datasets.push(await readLabelled(path, files));
    await withWorkspace(context, ({ engine }) => upload(engine, datasets, files.progress));
    for (const { name, examples } of datasets) {
      context.print(`Sent ${formatCount(examples.length)} texts of ${name} to ${LABELLED_TOPIC}.`);
    }
    context.monitor.log.info('Learn from them with: warble train --from-stream');
    return undefined;
  },
};
