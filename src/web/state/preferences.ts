// What belongs to the viewer rather than to the view, and so is kept in the browser and not in the URL.
import { Cell } from './cell.js';
import { savedReport } from './saved-report.js';

/** Storage may be switched off, and the page works without it. */
export function withStorage(use: (storage: Storage) => void): void {
  try {
    use(localStorage);
  } catch {}
}

function keptChoice(key: string): Cell<boolean> {
  const choice = new Cell(false);
  withStorage((storage) => choice.set(storage.getItem(key) === 'true'));
  choice.listen((value) => withStorage((storage) => storage.setItem(key, String(value))));
  return choice;
}

export const usesPseudonyms = keptChoice('warble-pseudonyms');
export const usesOwnZone = keptChoice('warble-own-zone');

export const OWN_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone || 'UTC';
const chosenZone = (): string => (savedReport ? savedReport.options.zone : usesOwnZone.value && OWN_ZONE) || 'UTC';

/** The zone that times are written in. */
export const zone = new Cell(chosenZone());
usesOwnZone.listen(() => zone.set(chosenZone()));
