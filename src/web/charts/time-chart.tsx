import { axisX, axisY, gridY, type Markish, plot, rectX, rectY, ruleY } from '@observablehq/plot';
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import type { Range } from '../../api/scope.js';
import { dateRange, short } from '../format.js';
import { fixedPeriod, go } from '../state/address.js';
import { alertTitle, useAlerts } from '../state/alerts.js';
import { useStatus } from '../state/live.js';
import { useBrush } from './brush.js';
import { useSize } from './size.js';
import { StoryMarks } from './story-marks.js';
import { hasDates, timeAxis } from './time-axis.js';

export interface Series<Point> extends Range {
  step: number;
  points: Point[];
  openFrom?: number | null;
}

export type Gap = Range & { source: string; reason: string };

/** Draws a bar for each point, from `low` to `high`. */
export type Bars<Point> = (colour: string, high: (point: Point) => number, low?: (point: Point) => number) => Markish;

interface Props<Point> {
  label: string;
  series: Series<Point>;
  marks: (bars: Bars<Point>) => Markish[];
  /** The lines of a point's tooltip. */
  describe: (point: Point) => [name: string, value: string][];
  gaps?: Gap[];
  /** A period to mark as the one on show. */
  highlight?: Range;
  /** Whether the y axis is a polarity, rather than a count. */
  fractions?: boolean;
  brushing?: boolean;
  /** Whether to mark the stories of the period on show. */
  stories?: boolean;
}

const MOST_IN_TOOLTIP = 4;

const zoomTo = (range: Range): void => go(fixedPeriod(range));

/** The steps from the first post to the last, so that a short file fills its charts and they all line up. */
function useDomain({ from, to, step, points }: Series<{ time: number }>): Range {
  const { first, now } = useStatus() ?? {};
  const start = Math.min(Math.max(from, first ?? from), points[0]?.time ?? to);
  const end = Math.max(Math.min(to, (now ?? to) + 1), (points.at(-1)?.time ?? from) + 1);
  const domain = { from: Math.floor(start / step) * step, to: Math.ceil(end / step) * step };
  // One lone bar would be a wall.
  return { from: Math.min(domain.from, domain.to - 8 * step), to: domain.to };
}

export function TimeChart<Point extends { time: number }>(props: Props<Point>): JSX.Element {
  const { label, series, marks, describe, gaps, highlight, fractions, brushing = true, stories = true } = props;
  const { step, points, openFrom } = series;
  const [frame, { width, height, rem }] = useSize<HTMLDivElement>();
  const canvas = useRef<HTMLDivElement>(null);
  const { from, to } = useDomain(series);
  const axis = { from, to, step, left: 2.7 * rem, right: width - 1.1 * rem };
  const { cursor, selection, handlers } = useBrush(axis, brushing ? zoomTo : undefined);
  const isOpen = (time: number): boolean => typeof openFrom === 'number' && time + step > openFrom;
  const shownGaps = useMemo(() => gaps?.filter((gap) => gap.to > from && gap.from < to) ?? [], [gaps, from, to]);

  useLayoutEffect(() => {
    if (width === 0 || height === 0) return;
    const barWidth = ((axis.right - axis.left) * step) / (to - from);
    const inset = barWidth > 3 ? Math.min(Math.max(barWidth * 0.1, 0.5), 3) : barWidth < 1 ? -0.4 : 0;
    const bars: Bars<Point> = (fill, y2, y1 = () => 0) =>
      rectY(points, { x1: 'time', x2: ({ time }) => time + step, y1, y2, fill, insetLeft: inset, insetRight: inset });
    const span = { x1: (range: Range) => Math.max(range.from, from), x2: (range: Range) => Math.min(range.to, to) };
    const open = typeof openFrom === 'number' && openFrom < to ? [{ from: openFrom, to }] : [];
    const isDated = hasDates({ from, to });
    const text = { tickSize: 0, fontSize: 0.7 * rem, fill: 'var(--faint)', label: null };
    const ticks = Math.max(height / (3.2 * rem), 2);
    const svg = plot({
      width,
      height,
      marginLeft: axis.left,
      marginRight: width - axis.right,
      marginTop: 0.7 * rem,
      marginBottom: (isDated ? 2.1 : 1.4) * rem,
      className: 'chart',
      ariaLabel: label,
      x: { type: 'utc', domain: [from, to] },
      y: { nice: true, zero: true },
      marks: [
        gridY({ ticks, stroke: 'var(--line)', strokeOpacity: 1 }),
        axisX({ ...text, tickPadding: 0.45 * rem, ...timeAxis({ from, to }, Math.max(width / (6.5 * rem), 3)) }),
        axisY({
          ...text,
          tickPadding: 0.4 * rem,
          ticks,
          tickFormat: (y) => (fractions ? String(y).replace('-', '−') : Number.isInteger(y) ? short(Math.abs(y)) : ''),
        }),
        rectX(highlight && highlight.to > from && highlight.from < to ? [highlight] : [], {
          ...span,
          fill: 'var(--accent)',
          fillOpacity: 0.14,
          stroke: 'var(--accent)',
        }),
        rectX(shownGaps, {
          ...span,
          fill: 'var(--warning-mark)',
          fillOpacity: 0.25,
          stroke: 'var(--warning-mark)',
          strokeOpacity: 0.5,
          className: 'gap-mark',
        }),
        ...marks(bars),
        ruleY([0], { stroke: 'var(--faint)', strokeOpacity: 0.5 }),
        // A strip along the top, as an hour of grace can leave every window of the chart open.
        rectX(open, {
          ...span,
          fill: 'var(--open)',
          insetTop: -0.55 * rem,
          insetBottom: height - (isDated ? 2.45 : 1.75) * rem,
          rx: 2,
          className: 'open-mark',
        }),
      ],
    });
    // The content security policy refuses inline style sheets. charts.css has Plot's rules.
    svg.querySelector('style')?.remove();
    svg.setAttribute('aria-hidden', 'true');
    canvas.current?.replaceChildren(svg);
  }, [series, shownGaps, highlight, from, to, width, height, rem]);

  const xOf = (time: number): number => axis.left + ((time - from) / (to - from)) * (axis.right - axis.left);
  const marked = selection ?? (cursor === undefined ? undefined : { from: cursor, to: cursor + step });
  const isSpan = marked !== undefined && marked.to - marked.from > step;
  const point = isSpan ? undefined : points.find(({ time }) => time === cursor);
  const gap = marked && shownGaps.find((candidate) => candidate.from < marked.to && candidate.to > marked.from);
  const told = (useAlerts() ?? []).filter(
    (alert) => stories && alert.kind !== 'sentiment' && alert.to > from && alert.from < to,
  );
  const toldHere = marked ? told.filter((alert) => alert.from < marked.to && alert.to > marked.from) : [];
  const help = brushing
    ? 'Arrow keys read it, Shift selects a period, and Enter shows that period.'
    : 'Arrow keys read it.';
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the chart handles its own keys.
    <div class="time-chart" ref={frame} role="application" tabIndex={0} aria-label={`${label}. ${help}`} {...handlers}>
      <div ref={canvas} />
      {width > 0 && <StoryMarks stories={told} xOf={xOf} left={axis.left} right={axis.right} rem={rem} />}
      {marked && (
        <div
          class="cursor"
          style={{ left: `${xOf(marked.from)}px`, width: `${xOf(marked.to) - xOf(marked.from)}px` }}
        />
      )}
      <div aria-live="polite">
        {marked && (
          <div
            class="tooltip"
            style={
              xOf(marked.from) > width / 2
                ? { right: `${width - xOf(marked.from) + 8}px` }
                : { left: `${Math.min(xOf(marked.to) + 8, width / 2)}px` }
            }
          >
            <strong>{dateRange(marked)}</strong>
            {point &&
              describe(point).map(([name, value]) => (
                <p key={name}>
                  {name} <b>{value}</b>
                </p>
              ))}
            {!point && !isSpan && <p>No posts</p>}
            {toldHere.slice(0, MOST_IN_TOOLTIP).map((story) => (
              <p key={story.id}>
                Story <bdi class="story-name">{alertTitle(story)}</bdi>
              </p>
            ))}
            {gap && (
              <p>
                Gap in {gap.source}: {gap.reason}
              </p>
            )}
            {!isSpan && isOpen(marked.from) && <p>Window still open</p>}
          </div>
        )}
      </div>
    </div>
  );
}
