import type { JSX } from 'preact';

const PATHS = {
  calendar: 'M3 4.5h10v9H3zM3 7.5h10M5.5 2.5v3M10.5 2.5v3',
  close: 'M4.5 4.5l7 7M11.5 4.5l-7 7',
  down: 'M4.5 6.5L8 10l3.5-3.5',
  download: 'M8 2.5v7.5M5 7.5l3 3 3-3M3 13.5h10',
  filter: 'M2.5 4.5h11M4.5 8h7M6.5 11.5h3',
  outside: 'M5.5 10.5l6-6M6.5 4.5h5v5',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M5 3.5v9L12.5 8z',
  report: 'M4 2h5.5L12.5 5v9H4zM9.5 2v3h3M6.5 8.5H10M6.5 11H10',
  rising: 'M2 11.5l4-4 2.5 2.5 5-5.5M10 4.5h3.5V8',
  search: 'M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM10.5 10.5l3 3',
  theme: 'M13.3 9.6A5.5 5.5 0 016.4 2.7a5.5 5.5 0 106.9 6.9z',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
