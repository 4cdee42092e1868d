import { writeToStream } from '../../common/destination.js';
import { UsageError } from '../../common/errors.js';
import { fileOptionsOf, LABELLED_FILE_SETTINGS } from '../../pipeline/labelled-files.js';
import { readLabelled } from '../../sentiment/files/labelled.js';
import { VECTORS } from '../../sentiment/settings.js';
import { readWordVectors } from '../../sentiment/text/word-vectors.js';
import { vectorCsv } from '../../sentiment/training/vector-csv.js';
import type { Command } from '../command.js';

export const command: Command = {
  arguments: '<file>',
  settings: [VECTORS, ...LABELLED_FILE_SETTINGS],
  async run(context) {
    const path = context.settings.get(VECTORS);
    if (!path) throw new UsageError('There are no word vectors.', "Give --vectors a file in GloVe's format.");
    const files = fileOptionsOf(context);
    const vectors = await readWordVectors(path);
    const { examples } = await readLabelled(context.args[0] ?? '', files);
    await writeToStream(vectorCsv(examples, vectors, files.progress), process.stdout, context.signal);
    return undefined;
  },
};
