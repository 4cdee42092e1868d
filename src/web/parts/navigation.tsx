import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Link } from './link.js';

interface Destination {
  name: string | undefined;
  tab: string;
  title: string;
}

interface Props {
  views: readonly Destination[];
  current: Destination;
}

export function Tabs({ tabs, views, current }: Props & { tabs: readonly string[] }): JSX.Element {
  const root = useRef<HTMLElement>(null);
  useEffect(() => {
    root.current?.querySelector('[aria-current]')?.scrollIntoView({ block: 'nearest', inline: 'center' });
  }, [current]);
  return (
    <nav aria-label="Tabs" ref={root}>
      {tabs.map((tab) => {
        const within = views.filter((view) => view.tab === tab);
        return (
          within[0] && (
            <Link
              key={tab}
              to={{ view: within[0].name }}
              title={within.map(({ title }) => title).join(', ')}
              aria-current={tab === current.tab ? 'true' : undefined}
            >
              {tab}
            </Link>
          )
        );
      })}
    </nav>
  );
}

/** The views of the current tab, where it has more than one. */
export function ViewSwitch({ views, current }: Props): JSX.Element | null {
  const within = views.filter(({ tab }) => tab === current.tab);
  if (within.length < 2) return null;
  return (
    <nav class="views" aria-label="Views">
      {within.map(({ name, title }) => (
        <Link key={title} to={{ view: name }} aria-current={name === current.name ? 'page' : undefined}>
          {title}
        </Link>
      ))}
    </nav>
  );
}
