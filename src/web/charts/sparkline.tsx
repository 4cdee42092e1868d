import type { JSX } from 'preact';

/** The shape of a series, with no axes. Numbers beside it say the same to those who cannot see it. */
export function Sparkline({ values }: { values: readonly number[] }): JSX.Element | null {
  if (values.length < 2) return null;
  const highest = Math.max(...values, 1);
  const line = values.map((value, index) => `${(100 * index) / (values.length - 1)},${19 - (18 * value) / highest}`);
  return (
    <svg class="sparkline" viewBox="0 0 100 20" preserveAspectRatio="none" aria-hidden="true">
      <polygon points={`0,20 ${line.join(' ')} 100,20`} />
      <polyline points={line.join(' ')} />
    </svg>
  );
}
