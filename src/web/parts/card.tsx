import type { ComponentChildren, JSX } from 'preact';
import { useId, useRef } from 'preact/hooks';
import type { Range } from '../../api/scope.js';
import { dateRange, zoneName } from '../format.js';
import { NO_FILTERS, namedPeriod, useFilters } from '../state/address.js';
import { useStatus } from '../state/live.js';
import { savedReport } from '../state/saved-report.js';
import { ExportMenu, type Exports } from './export-menu.js';
import { Link } from './link.js';

type Basis = Range & { relations?: string[]; postsFrom?: number; postsTo?: number };

interface Props {
  title: string;
  note?: ComponentChildren;
  class?: string;
  /** Without data, the card shows that it is loading, or why it failed. */
  panel?: { data?: object; error?: string; loading: boolean };
  /** What the period's posts lack, when that leaves nothing to show. */
  empty?: string | false;
  actions?: ComponentChildren;
  exports?: Exports;
  children?: ComponentChildren;
}

export function Card({ title, note, class: name = '', panel, empty, actions, exports, children }: Props): JSX.Element {
  const heading = useId();
  const root = useRef<HTMLElement>(null);
  const isReady = !panel || panel.data !== undefined;
  const { relations, postsFrom, postsTo, ...range } = (panel?.data ?? {}) as Basis;
  const basis = relations && `From ${relations.join(', ').toLowerCase()}: ${dateRange(range)} ${zoneName()}`;
  return (
    <section class={`card ${name}`} aria-labelledby={heading} aria-busy={panel?.loading} ref={root} data-basis={basis}>
      <header>
        <div>
          <h2 id={heading}>{title}</h2>
          {isReady && !empty && note && (
            <p class="note" title={basis}>
              {note}
            </p>
          )}
        </div>
        {!savedReport && (
          <div class="actions">
            {actions}
            {exports && isReady && !empty && <ExportMenu {...exports} title={title} card={() => root.current} />}
          </div>
        )}
      </header>
      {postsFrom !== undefined && <KeptPosts from={postsFrom} to={postsTo ?? postsFrom} />}
      <div class="card-body">
        {panel?.error && <p class="empty">{panel.error}</p>}
        {!isReady && !panel?.error && <p class="empty">Loading…</p>}
        {isReady && (empty ? <Nothing lack={empty} range={basis ? range : undefined} /> : children)}
      </div>
    </section>
  );
}

/** With no filter, a card may still count every post in a table, and take only details from the posts. */
function KeptPosts(kept: Range): JSX.Element {
  const isFiltered = Object.keys(useFilters()).length > 0;
  return (
    <p class="note kept-posts">
      {isFiltered ? 'The filter sees' : 'What no table counts comes from'} only the posts of {dateRange(kept)}{' '}
      {zoneName()}
    </p>
  );
}

/** Gives the first reason that holds: no posts at all, none in the period, the filters, or what the posts lack. */
function Nothing({ lack, range }: { lack: string; range: Range | undefined }): JSX.Element {
  const { posts, input, progress, first, now } = useStatus() ?? {};
  const isFiltered = Object.keys(useFilters()).length > 0;
  if (posts === 0) {
    if (progress) return <p class="empty">Reading the input. Posts appear once they are in time order.</p>;
    return (
      <p class="empty">
        {input === 'ended' ? 'The input ended, and no post was stored.' : 'Waiting for the first post.'}
      </p>
    );
  }
  if (range && typeof first === 'number' && typeof now === 'number' && (range.to <= first || range.from > now)) {
    return (
      <p class="empty">
        No post falls in this period. <Link to={namedPeriod('all')}>Show all time</Link>
      </p>
    );
  }
  return (
    <p class="empty">
      {lack} {range && isFiltered && <Link to={NO_FILTERS}>Clear the filters</Link>}
    </p>
  );
}

export type LegendItem = readonly [swatch: string, name: string] | false;

export function Legend({ items }: { items: readonly LegendItem[] }): JSX.Element {
  return (
    <ul class="legend">
      {items.map(
        (item) =>
          item && (
            <li key={item[0]}>
              <span class={`swatch ${item[0]}`} />
              {item[1]}
            </li>
          ),
      )}
    </ul>
  );
}
