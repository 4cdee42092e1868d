import type { JSX } from 'preact';
import { Alerts } from '../panels/alerts.js';
import { Hashtags } from '../panels/hashtags.js';
import { useFilters } from '../state/address.js';
import { useAlerts } from '../state/alerts.js';

/** A short or steady collection has no stories, and its phrases then say what it is about. */
export function StoriesView(): JSX.Element {
  const isQuiet = useAlerts()?.length === 0;
  // This view shows no filters, so it must not show what they have narrowed.
  const isFiltered = Object.keys(useFilters()).length > 0;
  return (
    <div class="view">
      <Alerts />
      {isQuiet && !isFiltered && <Hashtags only="phrases" />}
    </div>
  );
}
