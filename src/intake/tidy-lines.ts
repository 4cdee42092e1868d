// A line is tidy if it is a post in the raw schema that reading it would not change. Such a line goes to the engine as
// it is written, so that only the engine parses it. Anything in doubt is not tidy, and is read in full.
import { isObject, parseOrNothing } from '../common/json.js';
import { languageOf } from '../sources/shapes/language.js';
import { EARLIEST_POST } from '../sources/shapes/times.js';
import { estimateCountry } from './location/index.js';
import type { PostBatch } from './post-batch.js';
import { type TidyPattern, tidyPattern } from './tidy-pattern.js';

/** How much is made a string at once, and so the longest tidy line. A much longer string would be costly to collect. */
const WINDOW_BYTES = 64 * 1024;

const CARRIAGE_RETURN = 0x0d;

/** Takes the tidy lines among some whose fields are in the order of the first. */
export class TidyLines {
  /** The bytes from `offset` on, as Latin-1. */
  private text = '';
  private offset = 0;

  private constructor(
    private readonly bytes: Buffer,
    private readonly pattern: TidyPattern,
    private readonly now: number,
  ) {}

  /** Undefined unless the first line looks like the raw schema. */
  static of(bytes: Buffer, now: number): TidyLines | undefined {
    const [first = ''] = bytes.toString('latin1', 0, WINDOW_BYTES).trimStart().split('\n', 1);
    const sample = parseOrNothing(first);
    return isObject(sample) && sample.Network ? new TidyLines(bytes, tidyPattern(sample), now) : undefined;
  }

  /** Adds the line from `start` to `end` to `posts` if it is tidy, and returns whether it was. */
  take(start: number, end: number, posts: PostBatch): boolean {
    if (end - start > WINDOW_BYTES) return false;
    if (end > this.offset + this.text.length) {
      this.offset = start;
      this.text = this.bytes.toString('latin1', start, start + WINDOW_BYTES);
    }
    const { text, bytes, offset } = this;
    const { expression, groups } = this.pattern;
    expression.lastIndex = start - offset;
    const found = expression.exec(text);
    const after = offset + expression.lastIndex;
    if (!found || after !== (bytes[end - 1] === CARRIAGE_RETURN ? end - 1 : end)) return false;
    const time = Number(found[groups.time]);
    if (time < EARLIEST_POST || time > this.now) return false;

    const withdrawn = found[groups.withdrawn];
    if (withdrawn) this.renameLanguage(start, withdrawn);
    const location = found[groups.location];
    posts.identities.addAscii(found[groups.network] as string);
    posts.identities.addAscii(' ');
    posts.identities.addAscii(found[groups.id] as string);
    posts.lines.addBytes(bytes, start, after - 1);
    posts.lines.addAscii(location ? endingFor(location) : '}');
    posts.endPost(time);
    return true;
  }

  /** Of X's posts, one in 25 has a withdrawn code, whose successor takes the same room. */
  private renameLanguage(start: number, code: string): void {
    const field = new RegExp(`[{, ]"Lang": ?"${code}`, 'g');
    field.lastIndex = start - this.offset;
    if (field.test(this.text))
      this.bytes.write(languageOf(code) ?? code, this.offset + field.lastIndex - code.length, 'latin1');
  }
}

const MOST_ENDINGS = 50_000;
const LONGEST_REMEMBERED = 1000;
const endings = new Map<string, string>();

/** What closes the JSON of a post whose author's location is written so. */
function endingFor(written: string): string {
  let ending = endings.get(written);
  if (ending === undefined) {
    const bytes = Buffer.from(written, 'latin1');
    const estimate = estimateCountry({ User: { Location: JSON.parse(`"${bytes}"`) } });
    ending = estimate ? `,"EstimatedCountryCode":"${estimate.code}","EstimatedFrom":"${estimate.from}"}` : '}';
    if (endings.size >= MOST_ENDINGS) endings.clear();
    // A copy, because a slice of a file's text would keep all of that text in memory.
    if (written.length <= LONGEST_REMEMBERED) endings.set(bytes.toString('latin1'), ending);
  }
  return ending;
}
