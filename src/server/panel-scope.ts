import { FILTER_NAMES, type FilterName, LAST_TIME, type Range, type Scope } from '../api/scope.js';
import type { Row } from '../common/json.js';
import { findLack, type Need, needStream } from '../common/needs.js';
import { quoteText } from '../common/sql-text.js';
import { hasPhraseSql, NEED_PHRASES } from '../phrases/sql.js';
import { DEFAULT_NETWORK } from '../post/post.js';
import { logName } from '../store/relations.js';
import type { Session } from '../store/session.js';
import { HttpError } from './http-error.js';
import { floorTo, type Period, widen } from './period.js';
import { findRecount, linkToPosts } from './recount.js';
import { escapePattern, searchBits } from './search-condition.js';
import type { KnownRelation, StoreOutline } from './store-outline.js';

// A post's network and country, as filters and lists of posts mean them.
export const NETWORK = `coalesce(NETWORK, '${DEFAULT_NETWORK}')`;
export const IS_TAGGED = '(PLACE.COUNTRY IS NOT NULL AND PLACE.COUNTRYCODE IS NOT NULL)';
export const COUNTRY = `CASE WHEN ${IS_TAGGED} THEN PLACE.COUNTRYCODE ELSE ESTIMATEDCOUNTRYCODE END`;

type IdsIn = (stream: string, condition: string) => string;

type PlainFilter = Exclude<FilterName, 'search'>;

const CONDITIONS: Record<PlainFilter, (value: string, idsIn: IdsIn) => string> = {
  hashtag: (tag, idsIn) => idsIn('HASHSTREAM', `HASHTAG = ${quoteText(tag.replace(/^#(?=.)/, '').toLowerCase())}`),
  country: (code) => `upper(${COUNTRY}) = upper(${quoteText(code)})`,
  network: (network) => `${NETWORK} = ${quoteText(network)}`,
  language: (language) => `LANG = ${quoteText(language)}`,
  sentiment: (sentiment, idsIn) => idsIn('SENTIMENTSTREAM', `SENTIMENT = ${quoteText(sentiment)}`),
  author: (author) => `lower("USER".SCREENNAME) = lower(${quoteText(author.replace(/^@(?=.)/, ''))})`,
  phrase: (phrase, idsIn) => idsIn('PHRASESTREAM', hasPhraseSql(phrase.toLowerCase())),
  // Several times faster than lowering the case of every post.
  text: (text) => `regexp_matches(TEXT, ${quoteText(escapePattern(text))}, 'i')`,
};

const FILTER_NEEDS: Record<PlainFilter, Need> = {
  hashtag: needStream('HASHSTREAM', 'ID', 'HASHTAG'),
  country: needStream('RAWSTREAM', 'PLACE', 'ESTIMATEDCOUNTRYCODE'),
  network: needStream('RAWSTREAM', 'NETWORK'),
  language: needStream('RAWSTREAM', 'LANG'),
  sentiment: needStream('SENTIMENTSTREAM', 'ID', 'SENTIMENT'),
  author: needStream('RAWSTREAM', 'USER'),
  phrase: NEED_PHRASES,
  text: needStream('RAWSTREAM', 'TEXT'),
};

const NEED_SCORES = needStream('SENTIMENTSTREAM', 'ID', 'SENTIMENT', 'POLARITY', 'MODEL');

export const during = (column: string, { from, to }: Range): string => `${column} >= ${from} AND ${column} < ${to}`;

/** One panel's view of the store: a snapshot, a period and filters. It writes the SQL that panels select from. */
export class PanelScope {
  readonly filtered: boolean;
  private readonly used = new Set<string>();
  /** The name of each SELECT of filtered rows. One may read those before it. */
  private readonly names = new Map<string, string>();
  /** Set once a stream has been read that lacks some of the time asked for. */
  private postsFrom: number | undefined;

  constructor(
    readonly session: Session,
    readonly catalog: StoreOutline,
    readonly period: Period,
    private readonly scope: Scope,
  ) {
    this.filtered = FILTER_NAMES.some((name) => scope[name] !== undefined);
  }

  /** The same view, for a second attempt that names its own relations. */
  again(): PanelScope {
    return new PanelScope(this.session, this.catalog, this.period, this.scope);
  }

  rows<Result = Row>(sql: string): Promise<Result[]> {
    return this.session.rows<Result>(this.complete(sql));
  }

  /** Defines the filtered rows that `sql` names, so that the filters run once however often it reads them. */
  complete(sql: string): string {
    const tables: string[] = [];
    for (const [rows, name] of [...this.names].reverse()) {
      const uses = [sql, ...tables].join().split(name).length - 1;
      if (uses > 0) tables.unshift(`${name} AS ${uses > 1 ? '' : 'NOT '}MATERIALIZED (${rows})`);
    }
    return tables.length > 0 ? `WITH ${tables} ${sql.replace(/^\s*WITH\b/, ',')}` : sql;
  }

  /** For what a panel can do without. */
  has(...needs: Need[]): boolean {
    return findLack(needs, this.catalog.relations) === undefined;
  }

  /** Whether `table` can answer under this scope's filters. */
  takesFilters(table: string): boolean {
    return !this.filtered || findRecount(this.relation(table), this.catalog.relations) !== undefined;
  }

  require(needs: readonly Need[], subject = 'This panel'): void {
    const lack = findLack(needs, this.catalog.relations);
    if (lack) throw new HttpError(409, `${subject} ${lack}.`);
  }

  relation(name: string): KnownRelation {
    const relation = this.catalog.relations.find((candidate) => candidate.name === name);
    if (!relation) throw new HttpError(409, `This panel reads ${name.toLowerCase()}, which ksql/ does not define.`);
    return relation;
  }

  window(table: string): NonNullable<KnownRelation['window']> {
    const { window } = this.relation(table);
    if (!window) throw new HttpError(409, `This panel needs ${table.toLowerCase()} to be a windowed table.`);
    return window;
  }

  /**
   * The time that a panel on this table shows, with or without filters: the period, widened to whole windows. A period
   * that the windows do not fit stays as it is, if the table can be counted again for it.
   */
  span(table: string): Range {
    const { sizeMs, advanceMs } = this.window(table);
    const { from, to } = this.period;
    if (advanceMs === sizeMs && sizeMs <= to - from) return widen(this.period, sizeMs);
    const recount = findRecount(this.relation(table), this.catalog.relations);
    if (recount && (this.filtered || this.holds(recount.source, from))) return { from, to };
    const start = floorTo(from, advanceMs);
    return { from: start, to: start + Math.ceil((to - start) / sizeMs) * sizeMs };
  }

  /**
   * A windowed table's rows for the posts of `range` that pass the filters, in windows that lie end to end. They are
   * the stored ones where those can answer, and otherwise come of running the table's own query over those posts.
   */
  table(name: string, range: Range): string {
    const { sizeMs, advanceMs } = this.window(name);
    const start = floorTo(range.from, advanceMs);
    if (sizeMs % advanceMs !== 0 && range.to - start > sizeMs)
      throw new HttpError(
        409,
        `This panel needs the windows of ${name.toLowerCase()} to advance by a whole part of their size.`,
      );
    const endToEnd = advanceMs < sizeMs ? `AND (WINDOWSTART - ${start}) % ${sizeMs} = 0` : '';
    const stored = this.use(name);
    const isWhole = start === range.from && (range.to - start) % sizeMs === 0;
    const recount = (this.filtered || !isWhole) && findRecount(this.relation(name), this.catalog.relations);
    if (!this.takesFilters(name)) {
      throw new HttpError(
        409,
        `Filters do not apply to this panel, as ${name.toLowerCase()} cannot be counted again for some of the posts.`,
      );
    }
    if (recount) return recount.over(this.stream(recount.source, range), start);
    return `(SELECT * FROM ${stored} WHERE ${during('WINDOWSTART', { ...range, from: start })} ${endToEnd})`;
  }

  /** A stream's rows, whatever the filters say. */
  wholeStream(name: string, range: Range): string {
    if (!this.holds(name, range.from))
      this.postsFrom = Math.max(this.postsFrom ?? 0, this.relation(name).keptFrom ?? 0);
    return `(SELECT * FROM ${this.use(name)} WHERE ${during('ROWTIME', range)})`;
  }

  /** The rows of RAWSTREAM that pass the filters. */
  posts(range: Range): string {
    const conditions = FILTER_NAMES.flatMap((name) => {
      const value = this.scope[name];
      if (value === undefined) return [];
      return name === 'search' ? `${this.searchBits([value], range)} > 0` : this.filter(name, value, range);
    });
    const rows = this.wholeStream('RAWSTREAM', range);
    return this.filtered ? this.named(`FROM ${rows} WHERE ${conditions.join(' AND ')}`) : rows;
  }

  /** SQL for which searches find a row of RAWSTREAM in `range`: bit 0 for the first, and so on. */
  searchBits(searches: readonly string[], range: Range): string {
    this.require([FILTER_NEEDS.text], 'A search');
    return searchBits(searches, {
      filter: (name, value) => this.filter(name, value, range),
      hasRow: (stream, condition) => {
        this.require([stream], 'This search');
        return this.idsIn(stream.name, condition, range);
      },
      allPosts: () => this.wholeStream('RAWSTREAM', range),
    });
  }

  /** The rows of a stream that came from, or react to, posts that pass the filters. */
  stream(name: string, range: Range): string {
    if (name === 'RAWSTREAM') return this.posts(range);
    const rows = this.wholeStream(name, range);
    if (!this.filtered) return rows;
    const link = linkToPosts(this.relation(name), this.catalog.relations) ?? 'ID';
    // A reaction may be to a post of any age.
    const posts = this.posts(link === 'POSTID' ? { from: 0, to: LAST_TIME } : range);
    return this.named(`FROM ${rows} WHERE ${link} IN (SELECT ID FROM ${posts})`);
  }

  /** The rows of SENTIMENTSTREAM, or none if it was dropped, for panels that can do without. */
  scores(range: Range): string {
    if (this.has(NEED_SCORES)) return this.wholeStream('SENTIMENTSTREAM', range);
    return `(SELECT '' AS ID, 0 AS ROWTIME, '' AS SENTIMENT, 0::DOUBLE AS POLARITY, '' AS MODEL WHERE false)`;
  }

  /** The part of `range` from the first post to the last, or undefined if there is none. */
  occupied(range: Range): Range | undefined {
    const { all, main } = this.catalog.extent ?? {};
    const span = this.period.outliers > 0 ? main : all;
    if (!span) return undefined;
    const part = { from: Math.max(range.from, span.first), to: Math.min(range.to, span.last + 1) };
    return part.from < part.to ? part : undefined;
  }

  /** As much time as has passed of `range`, one period earlier. It is undefined if the store starts later. */
  previous(range: Range, windowMs: number): Range | undefined {
    const length = range.to - range.from;
    const first = this.catalog.extent?.main.first;
    const elapsed = this.occupied(range);
    if (first === undefined || !elapsed || range.from - length < first) return undefined;
    if (this.filtered && this.catalog.relations.some(({ name }) => !this.holds(name, range.from - length)))
      return undefined;
    return widen({ from: range.from - length, to: elapsed.to - length }, windowMs);
  }

  /** Where the windows of a table that can still change begin, if any of them holds time within `range`. */
  openFrom(table: string, range: Range): number | null {
    const { window, closedThrough, streamTime } = this.catalog.relations.find(({ name }) => name === table) ?? {};
    const elapsed = this.occupied(range);
    if (!window || !elapsed || streamTime === null) return null;
    const lastClosedStart = Number(closedThrough ?? 0) - window.sizeMs;
    const firstOpenStart = (Math.floor(lastClosedStart / window.advanceMs) + 1) * window.advanceMs;
    return firstOpenStart < elapsed.to ? Math.max(firstOpenStart, range.from) : null;
  }

  /** Call this last, as it names what the SQL so far has used. */
  basis({ from, to }: Range): Range & { relations: string[]; postsFrom?: number; postsTo?: number } {
    const { postsFrom } = this;
    const basis = { from, to, relations: [...this.used] };
    if (postsFrom === undefined) return basis;
    const copiedTo = this.catalog.relations.find(({ name }) => name === 'RAWSTREAM')?.streamTime ?? 0;
    return { ...basis, postsFrom, postsTo: Math.max(Number(copiedTo), postsFrom) };
  }

  /** Whether the store has all of a stream's rows from this time on. */
  holds(stream: string, from: number): boolean {
    return (this.relation(stream).keptFrom ?? 0) <= Math.max(from, 0);
  }

  private named(rows: string): string {
    const name = this.names.get(rows) ?? `"filtered ${this.names.size}"`;
    this.names.set(rows, name);
    return name;
  }

  private filter(name: PlainFilter, value: string, range: Range): string {
    this.require([FILTER_NEEDS[name]], `The ${name} filter`);
    return CONDITIONS[name](value.toWellFormed(), (stream, condition) => this.idsIn(stream, condition, range));
  }

  private idsIn(stream: string, condition: string, range: Range): string {
    return `ID IN (SELECT ID FROM ${this.wholeStream(stream, range)} WHERE ${condition})`;
  }

  private use(name: string): string {
    this.used.add(this.relation(name).name);
    return logName(name);
  }
}
