import type { Bytes } from '../../formats/bytes.js';
import type { JsonValue } from '../../formats/json-values.js';
import { TOO_LONG } from '../../formats/limits.js';
import { wholeLines } from '../../formats/lines.js';
import { NOT_A_POST, RecordReader } from '../shapes/record-reader.js';
import type { ReadOptions } from '../shapes/shape.js';
import type { Reject, SourceBatch } from '../source.js';
import { Collector } from './collector.js';
import { asContent, type Content, type FileContext, NotPosts } from './context.js';
import { forEachLine, readLine } from './json-lines.js';
import { rejectOf } from './rejects.js';

export const COLUMN_REMEDY = 'If these are posts, name their fields with --column text=NAME --column time=NAME.';

/** Whether a line is a record of a known shape, a post by the names of its fields, or neither. */
export function kindOfLine(line: string, options: ReadOptions): 'known' | 'loose' | undefined {
  const reader = new RecordReader(options);
  let isLoose = false;
  reader.takeLoose = () => {
    isLoose = true;
  };
  const problems = readLine(line, reader);
  if (isLoose) return 'loose';
  return problems.length === 0 || reader.posts.length > 0 ? 'known' : undefined;
}

/** Lines of known shapes are passed on unparsed. Others are read here, where they can be judged as a column. */
export async function* postsInLines(text: Bytes, isLoose: boolean, context: FileContext): AsyncIterable<Content> {
  const { origin, options, temporary } = context;
  if (isLoose) {
    const collector = new Collector(origin, options, temporary);
    const batches = collector.collect(wholeLines(text), ({ bytes, firstLine, isTooLong }) => {
      if (isTooLong) collector.reject(firstLine, TOO_LONG, bytes.toString());
      else
        forEachLine(bytes, firstLine, (start, end, line) =>
          collector.addJson(bytes.toString('utf8', start, end), line),
        );
    });
    return yield* asContent(batches);
  }
  for await (const { bytes, firstLine, isTooLong } of wholeLines(text)) {
    if (isTooLong) {
      yield { kind: 'batch', batch: { posts: [], rejects: [rejectOf(origin, firstLine, TOO_LONG, bytes.toString())] } };
    } else {
      yield { kind: 'lines', lines: { bytes, origin, firstLine, options } };
    }
  }
}

/** After so many records with no post among them, a file is taken to hold none. */
const MOST_STRANGERS = 10_000;

/** The posts in a JSON document or a Parquet file. */
export async function* postsInValues(
  batches: AsyncIterable<JsonValue[]>,
  context: FileContext,
): AsyncIterable<SourceBatch> {
  const collector = new Collector(context.origin, context.options, context.temporary);
  const collected = collector.collect(batches, (values) => {
    for (const { text, line } of values) collector.addJson(text, line);
  });

  // A file of something else deserves one message, and not a reject for each of its records.
  let strangers: Reject[] | undefined = [];
  for await (const { posts, corrections = [], rejects = [] } of collected) {
    if (
      strangers &&
      posts.length + corrections.length === 0 &&
      rejects.every(({ cause }) => cause.startsWith(NOT_A_POST))
    ) {
      strangers = strangers.concat(rejects);
      if (strangers.length > MOST_STRANGERS) break;
    } else {
      yield { posts, corrections, rejects: strangers?.concat(rejects) ?? rejects };
      strangers = undefined;
    }
  }
  if (!strangers) return;
  const found = strangers[0]?.cause.slice(NOT_A_POST.length);
  throw found
    ? new NotPosts(`JSON of another kind, starting with ${found}`, COLUMN_REMEDY)
    : new NotPosts('JSON with no records of posts');
}
