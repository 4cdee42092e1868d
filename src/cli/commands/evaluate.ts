import { listSetting } from '../../common/setting.js';
import { fileOptionsOf, LABELLED_FILE_SETTINGS } from '../../pipeline/labelled-files.js';
import { JSON_OUTPUT } from '../../pipeline/settings.js';
import { type Evaluation, evaluate } from '../../sentiment/evaluation/evaluate.js';
import { describeEvaluations } from '../../sentiment/evaluation/report.js';
import { readLabelled } from '../../sentiment/files/labelled.js';
import { MODEL, openScorer } from '../../sentiment/index.js';
import { SCORER_OPTIONS } from '../../sentiment/settings.js';
import type { Command } from '../command.js';

const MODELS = listSetting(MODEL.name, 'NAME|FILE', MODEL.help, [MODEL.fallback]);

export const command: Command = {
  arguments: '<file>',
  settings: [MODELS, ...LABELLED_FILE_SETTINGS, JSON_OUTPUT, ...SCORER_OPTIONS],
  async run(context) {
    const { args, settings, print } = context;
    const files = fileOptionsOf(context);
    const scorers = await Promise.all(settings.get(MODELS).map((model) => openScorer(model, context)));
    const { examples } = await readLabelled(args[0] ?? '', files);
    const evaluations: Evaluation[] = [];
    for (const scorer of scorers) evaluations.push(await evaluate(scorer, examples, files.progress));
    const json = JSON.stringify(evaluations.length === 1 ? evaluations[0] : evaluations);
    print(settings.get(JSON_OUTPUT) ? json : describeEvaluations(evaluations));
    return undefined;
  },
};
