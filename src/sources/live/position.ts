import { WarbleError } from '../../common/errors.js';
import { isObject, type JsonObject } from '../../common/json.js';
import { MINUTE } from '../../common/time.js';
import type { SourceContext } from '../source.js';

const VERSION = 1;

/** A batch's `position`, which `restorePosition` gives back. */
export const savedPosition = (fields: JsonObject): JsonObject => ({ version: VERSION, ...fields });

/** The position that this source saved in an earlier run. */
export function restorePosition<Position>(source: string, { position }: SourceContext): Position | undefined {
  if (position === undefined || position === null) return undefined;
  if (isObject(position) && position.version === VERSION) return position as Position;
  throw new WarbleError(
    `The saved position of the source ${source} is in a format that this Warble does not know.`,
    'Upgrade Warble, or choose another folder with --data.',
  );
}

/** A source that finds nothing saves its position this often, so that a later gap is not overstated by more. */
const IDLE_SAVE = 5 * MINUTE;

/** Tells when a batch is worth storing, as an idle Warble should not be writing. */
export class SaveTimer {
  private savedAt = Number.NEGATIVE_INFINITY;

  isDue(hasNews: boolean): boolean {
    if (!hasNews && Date.now() - this.savedAt < IDLE_SAVE) return false;
    this.savedAt = Date.now();
    return true;
  }
}
