import {
  choiceSetting,
  durationSetting,
  listSetting,
  numberSetting,
  textSetting,
  toggleSetting,
} from '../common/setting.js';
import { SECOND } from '../common/time.js';
import { DEFAULT_MEMORY_MB } from '../store/limits.js';

export const DATA = textSetting('data', 'DIR', 'The data folder (default: one for each input, under .warble)');
export const KSQL = textSetting('ksql', 'DIR', "The SQL files (default: ./ksql, or else Warble's own)");
export const ENGINE = choiceSetting('engine', ['embedded', 'ksqldb'], 'What runs the SQL', 'embedded');
export const DEFINE = listSetting('define', 'NAME=VALUE', 'Set a variable of the SQL, such as partitions=4');
export const MEMORY = numberSetting(
  'memory',
  'Megabytes that DuckDB may use before it spills to disk',
  DEFAULT_MEMORY_MB,
  {
    min: 128,
    whole: true,
  },
);
export const JSON_OUTPUT = toggleSetting('json', 'Print the result as JSON');

export const INPUT = listSetting('input', 'PATH', 'A file or folder to read, as an argument would give it');
export const SOURCE = listSetting('source', 'KIND[:TARGET]', 'A live source (default: synthetic)');
export const SOURCE_WAIT = durationSetting(
  'source-wait',
  'How long a silent source holds back the newer posts of the others',
  15 * SECOND,
);
export const TRACK = listSetting(
  'track',
  'PHRASES',
  'Keep posts that have all the words of any one phrase; commas separate phrases',
);
export const LANG = listSetting('lang', 'CODES', 'Keep posts in these languages, such as en,es');
export const FILTER_LEVEL = choiceSetting(
  'filter-level',
  ['none', 'low', 'medium'],
  "Keep posts at or above Twitter's filter level",
  'none',
);
export const INCLUDE_PRIVATE = toggleSetting('include-private', 'Keep direct and followers-only posts too');
export const ORDER = choiceSetting(
  'order',
  ['time', 'arrival'],
  'The order in which saved posts are replayed (default: time, but arrival for a pipe without --once)',
  undefined,
);
export const SPEED = numberSetting(
  'speed',
  'Replay saved posts at N times their real pace (default: at once)',
  undefined,
  { min: 0.001 },
);
export const BATCH_SIZE = numberSetting('batch-size', 'The most posts in one transaction', 81_920, {
  min: 1,
  max: 200_000,
  whole: true,
});
export const ROLE = listSetting('role', 'ingest|jobs|page|sinks', 'On a cluster, run only this part (default: all)');
export const RESCORE = toggleSetting('rescore', 'Score the stored posts again, in every language');
export const KEEP_ROWS = numberSetting(
  'keep-rows',
  'On a cluster, store only the newest N rows of each stream, beside the whole tables (default: all)',
  undefined,
  { min: 100, whole: true },
);
export const SINK_GROUP = textSetting(
  'sink-group',
  'NAME',
  'With --role sinks, share the sinks of streams with the other processes that give this name',
);
