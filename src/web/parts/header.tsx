import type { ComponentChildren, JSX } from 'preact';
import type { ResultOf } from '../../api/panels.js';
import { moment, zoneName } from '../format.js';
import { useCell } from '../state/cell.js';
import { connected, paused, useStatus } from '../state/live.js';
import { switchTheme } from '../state/theme.js';
import { Icon } from './icon.js';
import { Link } from './link.js';
import { ReportMenu } from './report-menu.js';

type Status = ResultOf<'status'>;

function describeRun(
  status: Status | undefined,
  isConnected: boolean,
  isPaused: boolean,
): [state: string, words: string] {
  if (!isConnected) return ['trouble', 'Reconnecting…'];
  if (!status) return ['still', 'Connecting…'];
  if (isPaused) return ['still', 'Paused'];
  if (status.troubles.length > 0) return ['trouble', 'Needs a look'];
  if (status.progress) {
    const { phase, fraction } = status.progress;
    const share = fraction === null ? '' : ` ${Math.floor(fraction * 100)}%`;
    return ['busy', `${phase === 'reading' ? 'Reading' : 'Replaying'}${share}`];
  }
  if (status.input === 'ended') return ['still', 'Input ended'];
  return status.input === 'live' ? ['good', 'Live'] : ['busy', 'Replaying'];
}

export function Header({ children }: { children: ComponentChildren }): JSX.Element {
  const status = useStatus();
  const isPaused = useCell(paused);
  const [state, words] = describeRun(status, useCell(connected), isPaused);
  const pauseLabel = isPaused ? 'Resume updates' : 'Pause updates';
  return (
    <header class="top">
      <a class="brand" href="./">
        <img src="icon.svg" alt="" />
        <span>Warble</span>
      </a>
      {children}
      <div class="run">
        {status && status.synthetic > 0 && (
          <span class="badge synthetic" title="Warble made these posts up. No person wrote them.">
            {status.synthetic < status.posts ? 'Partly synthetic' : 'Synthetic'}
            <span class="roomy"> posts</span>
          </span>
        )}
        <Link
          class="run-state"
          to={{ view: 'health' }}
          title={status?.troubles.join(' ') || 'Stream time: that of the newest post'}
        >
          <span class={`dot ${state}`} />
          {words}
          {typeof status?.now === 'number' && (
            <time class="roomy">
              {moment(status.now)} {zoneName()}
            </time>
          )}
        </Link>
        <ReportMenu />
        <button
          type="button"
          class="quiet"
          aria-label={pauseLabel}
          title={pauseLabel}
          onClick={() => paused.set(!isPaused)}
        >
          <Icon name={isPaused ? 'play' : 'pause'} />
        </button>
        <button
          type="button"
          class="quiet"
          aria-label="Switch between light and dark"
          title="Switch between light and dark"
          onClick={switchTheme}
        >
          <Icon name="theme" />
        </button>
      </div>
      {status?.progress && (
        <progress
          key={status.progress.phase}
          aria-label="Progress through the input"
          value={status.progress.fraction ?? undefined}
        />
      )}
    </header>
  );
}
