import { JSON_OUTPUT } from '../../pipeline/settings.js';
import { TRAIN_SETTINGS, trainModel } from '../../pipeline/train.js';
import { describeEvaluations } from '../../sentiment/evaluation/report.js';
import type { Command } from '../command.js';

export const command: Command = {
  arguments: '[file...]',
  settings: [JSON_OUTPUT, ...TRAIN_SETTINGS],
  async run(context) {
    const { args, settings, monitor, print } = context;
    const { path, about, evaluation } = await trainModel(args, context);
    const { figures, ...made } = about;
    const summary = { model: path, ...made, ...figures, notes: evaluation?.notes };
    if (settings.get(JSON_OUTPUT)) print(JSON.stringify(summary));
    else if (evaluation) print(describeEvaluations([evaluation]));
    monitor.log.info(`Saved the model as ${path}. Use it with: warble run --model ${path}`);
    return undefined;
  },
};
