import { loadLanguageDetector } from '../../intake/language.js';
import { collectUploads } from '../../jobs/labelled-stream.js';
import { JSON_OUTPUT } from '../../pipeline/settings.js';
import { WORKSPACE_SETTINGS, withWorkspace } from '../../pipeline/workspace.js';
import { describeEvaluations } from '../../sentiment/evaluation/report.js';
import { readLabelled } from '../../sentiment/files/labelled.js';
import { VECTORS } from '../../sentiment/settings.js';
import type { Dataset } from '../../sentiment/training/example.js';
import { FROM_STREAM, TRAINING_SETTINGS, UPLOADS } from '../../sentiment/training/settings.js';
import { trainAndSave } from '../../sentiment/training/train-and-save.js';
import type { Command } from '../command.js';
import { fileOptionsOf, LABELLED_FILE_SETTINGS } from '../labelled-files.js';

export const command: Command = {
  arguments: '[file...]',
  settings: [...TRAINING_SETTINGS, VECTORS, ...LABELLED_FILE_SETTINGS, JSON_OUTPUT, ...WORKSPACE_SETTINGS],
  async run(context) {
    const { args, settings, monitor, print } = context;
    const files = fileOptionsOf(context);
    const { progress, labels } = files;
    const uploads = settings.get(UPLOADS);
    const readStream = async (): Promise<Dataset> => {
      const parquet = await withWorkspace(context, (workspace) => collectUploads(workspace, uploads, progress));
      monitor.log.info(`The stream's texts are in ${parquet}.`);
      return readLabelled(parquet, { progress, labels });
    };
    const { path, about, evaluation } = await trainAndSave({
      paths: args,
      readStream: settings.get(FROM_STREAM) || uploads.length > 0 ? readStream : undefined,
      settings,
      files,
      detectLanguage: loadLanguageDetector(),
    });
    const { figures, ...made } = about;
    if (settings.get(JSON_OUTPUT))
      print(JSON.stringify({ model: path, ...made, ...figures, notes: evaluation?.notes }));
    else if (evaluation) print(describeEvaluations([evaluation]));
    monitor.log.info(`Saved the model as ${path}. Use it with: warble run --model ${path}`);
    return undefined;
  },
};
