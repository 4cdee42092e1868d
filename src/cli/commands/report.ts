import { Readable } from 'node:stream';
import type { ReportOptions } from '../../api/report.js';
import { FILTER_NAMES, type Filters, PERIOD_NAMES, SENTIMENTS } from '../../api/scope.js';
import { parseSearch, SEARCH_KEYS } from '../../api/search.js';
import { isZone } from '../../api/time-zones.js';
import { writeToStream, writeWholeFile } from '../../common/destination.js';
import { messageOf, UsageError } from '../../common/errors.js';
import { choiceSetting, listSetting, type Setting, textSetting } from '../../common/setting.js';
import type { Settings } from '../../common/settings.js';
import { PSEUDONYMS, pseudonymKey } from '../../export/pseudonyms.js';
import { parseDate } from '../../formats/dates.js';
import { findDataFolder } from '../../pipeline/data-location.js';
import { DATA } from '../../pipeline/settings.js';
import type { Command } from '../command.js';

/** These flags have common words for names, which a config file or a variable would not tie to this command. */
const ownKey = <T>(setting: Setting<T>): Setting<T> => ({ ...setting, key: `report-${setting.name}` });

const OUT = ownKey(textSetting('out', 'FILE', 'The file to write, or - for standard output', 'warble-report.html'));
const TITLE = ownKey(textSetting('title', 'TEXT', 'The heading'));
const PERIOD = ownKey(choiceSetting('period', PERIOD_NAMES, 'The period, which ends at the newest post', 'all'));
const FROM = ownKey(
  textSetting('from', 'TIME', 'The start of a fixed period, such as 2024-03-01 or "2024-03-01 14:00"'),
);
const TO = ownKey(textSetting('to', 'TIME', 'The end of a fixed period, which is not part of it'));
const ZONE = ownKey(textSetting('zone', 'NAME', 'The time zone of the report, and of --from and --to', 'UTC'));
const FILTER = ownKey<Filters>({
  name: 'filter',
  placeholder: 'NAME=VALUE',
  help: `Count only some posts, by ${FILTER_NAMES.join(', ')}`,
  repeatable: true,
  fallback: {},
  parse(values) {
    const filters: Filters = {};
    for (const text of values) {
      const name = FILTER_NAMES.find((candidate) => text.startsWith(`${candidate}=`));
      const value = text.slice(text.indexOf('=') + 1);
      if (!name || !value || name in filters)
        throw new Error(`NAME=VALUE, at most once for each of ${FILTER_NAMES.join(', ')}`);
      if (name === 'sentiment' && !SENTIMENTS.some((known) => known === value))
        throw new Error(`a sentiment of ${SENTIMENTS.join(', ')}`);
      filters[name] = value;
    }
    return filters;
  },
});

const COMPARE = ownKey(
  listSetting('compare', 'SEARCH', `A search to compare with others, up to ${SEARCH_KEYS.length}`),
);

function checkSearch(search: string): void {
  try {
    parseSearch(search);
  } catch (cause) {
    throw new UsageError(`The search "${search}" cannot be read.`, messageOf(cause));
  }
}

function readOptions(settings: Settings): ReportOptions {
  const zone = settings.get(ZONE);
  if (!isZone(zone)) throw new UsageError(`--zone cannot be "${zone}".`, 'Give a name such as Europe/Paris.');
  const [from, to] = [FROM, TO].map((setting) => {
    const text = settings.get(setting);
    const time = text === undefined ? undefined : parseDate(text, { timeZone: zone });
    if (time === undefined || (typeof time === 'number' && time >= 0)) return time;
    throw new UsageError(`--${setting.name} cannot be "${text}".`, 'Give a time such as "2024-03-01 14:00".');
  });
  if (from !== undefined && to !== undefined && from >= to)
    throw new UsageError('--from is not before --to.', 'For one day, give the next day as --to.');
  const [filters, compared] = [settings.get(FILTER), settings.get(COMPARE)];
  if (compared.length > SEARCH_KEYS.length)
    throw new UsageError('There are too many searches to compare.', `Give at most ${SEARCH_KEYS.length}.`);
  for (const search of [...compared, filters.search]) if (search !== undefined) checkSearch(search);
  const searches = Object.fromEntries(compared.map((search, place) => [SEARCH_KEYS[place], search]));
  return { ...filters, ...searches, period: settings.get(PERIOD), from, to, zone, title: settings.get(TITLE) };
}

export const command: Command = {
  settings: [DATA, OUT, TITLE, PERIOD, FROM, TO, ZONE, FILTER, COMPARE, PSEUDONYMS],
  async run({ settings, monitor, signal }) {
    const options = readOptions(settings);
    const folder = findDataFolder(settings);
    const request = { options, pseudonymKey: settings.get(PSEUDONYMS) ? pseudonymKey(folder, settings) : undefined };
    const { reportFolder } = await import('../../pipeline/report.js');
    const content = Readable.from([await reportFolder(folder, request, { monitor, signal })]);
    const out = settings.get(OUT);
    await (out === '-' ? writeToStream(content, process.stdout, signal) : writeWholeFile(content, out, signal));
    if (out !== '-') monitor.log.info(`Wrote ${out}.`);
    return undefined;
  },
};
