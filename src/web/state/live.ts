import { useLayoutEffect, useState } from 'preact/hooks';
import type { LiveMessage, PanelName, ParametersOf, ResultOf, WatchRequest } from '../../api/panels.js';
import { toQuery } from './address.js';
import { Cell } from './cell.js';
import { savedPanel, savedReport } from './saved-report.js';
import { LastingSocket, type SocketEvents } from './socket.js';

export interface Panel<Name extends PanelName> {
  data?: ResultOf<Name>;
  error?: string;
  /** True until these parameters have their answer. Until then, the answer to the last ones stays on show. */
  loading: boolean;
  /** The request that `data` answers. */
  path?: string;
}

interface Watch {
  shown: Cell<LiveMessage | undefined>;
  newest?: LiveMessage;
  users: number;
}

export const connected = new Cell(true);
export const paused = new Cell(false);

const watches = new Map<string, Watch>();
const events: SocketEvents = {
  open: () => {
    connected.set(true);
    announce();
  },
  lost: () => connected.set(false),
  message: (text) => {
    const message: LiveMessage = JSON.parse(text);
    const watch = watches.get(message.path);
    if (!watch) return;
    watch.newest = message;
    if (!paused.value || !watch.shown.value) watch.shown.set(message);
  },
};
const socket = savedReport ? undefined : new LastingSocket('api/live', events);

/** Tells the server what is on screen. It answers each with the whole panel, which is also how the page catches up. */
function announce(): void {
  for (const [path, { users }] of watches) if (users === 0) watches.delete(path);
  socket?.send({ watch: document.hidden ? [] : [...watches.keys()] } satisfies WatchRequest);
}

let announcing: number | undefined;
function announceSoon(): void {
  clearTimeout(announcing);
  announcing = setTimeout(announce);
}

// A tab that nobody sees costs the server nothing.
document.addEventListener('visibilitychange', announce);
// After a sleep or a change of network a socket can look open and be dead.
addEventListener('online', () => socket?.reopen());
paused.listen((isPaused) => {
  if (!isPaused) for (const { shown, newest } of watches.values()) shown.set(newest);
});

/** One panel of the API, kept up to date for as long as the component is on screen. */
function useLivePanel<Name extends PanelName>(name: Name, parameters: ParametersOf<Name>): Panel<Name> {
  const path = `${name}${toQuery(parameters)}`;
  const [message, setMessage] = useState(watches.get(path)?.shown.value);
  useLayoutEffect(() => {
    const watch = watches.get(path) ?? { shown: new Cell<LiveMessage | undefined>(undefined), users: 0 };
    watches.set(path, watch);
    watch.users += 1;
    announceSoon();
    if (watch.shown.value) setMessage(watch.shown.value);
    const stop = watch.shown.listen(setMessage);
    return () => {
      stop();
      watch.users -= 1;
      announceSoon();
    };
  }, [path]);
  return { ...(message as Omit<Panel<Name>, 'loading'> | undefined), loading: message?.path !== path };
}

export const usePanel: typeof useLivePanel = savedReport ? savedPanel : useLivePanel;

export const useStatus = (): ResultOf<'status'> | undefined => usePanel('status', {}).data;
