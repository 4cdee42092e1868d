// The embedded engine has no header columns, and refuses a second stream on a topic that a query writes. So it is given
// those columns as text in the value, and such a stream under a topic name of its own.

const HEADER_COLUMN = /(\w+) BYTES HEADER\('([^']*)'\)/g;
const OWN_TOPIC = /--read-by-.*/;

/** Each header's name, by its column. */
export const headerColumnsIn = (text) =>
  [...text.matchAll(HEADER_COLUMN)].map(([, column, header]) => [column, header]);

export const realTopic = ({ topic }) => topic.replace(OWN_TOPIC, '');

export function computable(sql) {
  const reader = /^CREATE STREAM (?:IF NOT EXISTS )?`?(WARBLE_INPUT_\w+)/.exec(sql)?.[1];
  const text = sql.replace(HEADER_COLUMN, '$1 VARCHAR').replace(/FROM_BYTES\((.*?), 'ascii'\)/g, '$1');
  return { text: reader ? text.replace(/KAFKA_TOPIC = '[^']*/, `$&--read-by-${reader}`) : text, line: 1 };
}
