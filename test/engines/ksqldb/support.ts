import { toCatalog } from '../../../src/engines/ksqldb/catalog.js';

export const field = (name, type, more = {}) => ({ name, schema: typeof type === 'string' ? { type } : type, ...more });
export const key = (name, type) => field(name, type, { type: 'KEY' });

/** A catalog from `{NAME: {from, window, …}}`, where `window` is spelt as the server spells it. */
export function catalogOf(sources) {
  const queryOf = (name) => ({ id: `Q_${name}`, queryString: '', queryType: 'PERSISTENT', state: 'RUNNING' });
  const descriptions = Object.entries(sources).map(([name, { from, window, ...rest }]) => ({
    name,
    type: window ? 'TABLE' : 'STREAM',
    topic: name.toLowerCase(),
    partitions: 4,
    keyFormat: 'KAFKA',
    valueFormat: 'JSON',
    windowType: window?.split(' ')[0] ?? null,
    timestamp: '',
    fields: [],
    statement: window ? `CREATE TABLE ${name} AS SELECT 1\nFROM A A\nWINDOW ${window} \nEMIT CHANGES;` : '',
    readQueries: Object.keys(sources)
      .filter((other) => sources[other].from === name)
      .map(queryOf),
    writeQueries: from ? [queryOf(name)] : [],
    sourceConstraints: [],
    ...rest,
  }));
  return toCatalog(descriptions, 'default_');
}

export const sourceOf = (description) => catalogOf({ A: description }).sources[0];
