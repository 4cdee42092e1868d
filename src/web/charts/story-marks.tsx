import type { JSX } from 'preact';
import { MINUTE } from '../../api/scope.js';
import { type Alert, alertTitle } from '../state/alerts.js';

interface Props {
  stories: readonly Alert[];
  /** Where a time is drawn, and where the axis ends, in pixels. */
  xOf: (time: number) => number;
  left: number;
  right: number;
  rem: number;
}

/** In rems. */
const [LETTER_WIDTH, WIDEST_LABEL, LEAST_GAP] = [0.45, 9, 0.4];

/** How many authors a story has above its baseline. A burst's figures are for each minute. */
const sizeOf = ({ kind, from, to, value, baseline }: Alert): number =>
  (value - baseline) * (kind === 'burst' ? (to - from) / MINUTE : 1);

/** A line where each story starts, with the names of the largest that there is room for. The tooltip has them all. */
export function StoryMarks({ stories, xOf, left, right, rem }: Props): JSX.Element {
  const marks: { id: string; x: number; label?: { name: string; start: number; width: number } }[] = [];
  for (const story of stories.toSorted((a, b) => sizeOf(b) - sizeOf(a))) {
    const [x, name] = [Math.max(xOf(story.from), left), alertTitle(story)];
    if (marks.some((mark) => Math.abs(mark.x - x) < LEAST_GAP * rem)) continue;
    // Letters of East Asian scripts are twice as wide.
    const letters = name.length + name.replace(/[\0-\u2e7f]/g, '').length;
    const width = Math.min((letters + 2) * LETTER_WIDTH, WIDEST_LABEL) * rem;
    const start = x + width > right ? x - width : x;
    const isFree = marks.every(
      ({ label }) => !label || start >= label.start + label.width || start + width <= label.start,
    );
    marks.push({ id: story.id, x, label: isFree && start >= 0 ? { name, start, width } : undefined });
  }
  return (
    <div aria-hidden="true">
      {/* The named ones come last, so that no line crosses a name. */}
      {marks
        .toSorted((a, b) => Number(Boolean(a.label)) - Number(Boolean(b.label)))
        .map(({ id, x, label }) => (
          <div key={id} class={`story-mark${label && label.start < x ? ' is-late' : ''}`} style={{ left: `${x}px` }}>
            {label && <bdi style={{ maxWidth: `${label.width}px` }}>{label.name}</bdi>}
          </div>
        ))}
    </div>
  );
}
