import type { ResultOf } from '../../api/panels.js';
import { phraseLabel } from '../../api/phrases.js';
import { usePeriod } from './address.js';
import { usePanel } from './live.js';

export type Alert = ResultOf<'alerts'>['alerts'][number];

export const MOST_ALERTS = 200;

export const alertTitle = ({ kind, subject }: Alert): string =>
  ({ burst: `#${subject}`, story: phraseLabel(subject), sentiment: `Sentiment swung ${subject}` })[kind];

/** The period's alerts, without their posts. */
export const useAlerts = (): Alert[] | undefined =>
  usePanel('alerts', { ...usePeriod(), limit: MOST_ALERTS, posts: false }).data?.alerts;
