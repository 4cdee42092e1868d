import { type Setting, textSetting } from '../../common/setting.js';
import { type LabelMeanings, parseMeanings } from './labels.js';

export const TEXT_COLUMN = textSetting('text-column', 'NAME|N', 'The column that holds the texts (default: found)');
export const LABEL_COLUMN = textSetting('label-column', 'NAME|N', 'The column that holds the labels (default: found)');
export const LABELS: Setting<LabelMeanings | undefined> = {
  name: 'labels',
  placeholder: 'LABEL=CLASS,...',
  help: 'What unusual labels mean, such as 1=negative,3=neutral,5=positive,spam=skip',
  repeatable: true,
  fallback: undefined,
  parse: parseMeanings,
};
