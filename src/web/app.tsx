import type { JSX } from 'preact';
import { useEffect, useErrorBoundary } from 'preact/hooks';
import { Header } from './parts/header.js';
import { Tabs, ViewSwitch } from './parts/navigation.js';
import { ScopeBar } from './parts/scope-bar.js';
import { useAddress } from './state/address.js';
import { useCell } from './state/cell.js';
import { zone } from './state/preferences.js';
import { OVERVIEW, TABS, VIEWS, type View } from './views/index.js';

/** One view's failure leaves the others in reach. */
function Guarded({ Content }: Pick<View, 'Content'>): JSX.Element {
  const [error, retry] = useErrorBoundary(console.error);
  if (!error) return <Content />;
  return (
    <p class="empty" role="alert">
      This view could not be drawn: {String(error)}{' '}
      <button type="button" class="button" onClick={retry}>
        Try again
      </button>
    </p>
  );
}

export function App(): JSX.Element {
  const { view } = useAddress();
  // Every time on the page is written again when the zone changes.
  const shownZone = useCell(zone);
  const current = VIEWS.find(({ name }) => name === view) ?? OVERVIEW;
  const { name, title, Content, scope } = current;
  useEffect(() => {
    document.title = name ? `${title} · Warble` : 'Warble';
  }, [name, title]);
  return (
    <>
      <Header>
        <Tabs tabs={TABS} views={VIEWS} current={current} />
      </Header>
      <main key={shownZone}>
        <h1 class="unseen">{title}</h1>
        <div class="toolbar">
          <ViewSwitch views={VIEWS} current={current} />
          {scope && <ScopeBar filtering={scope === 'filters'} />}
        </div>
        <Guarded key={title} Content={Content} />
      </main>
    </>
  );
}
