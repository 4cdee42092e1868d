import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { LONGEST_FILTER } from '../../api/scope.js';
import { SEARCH_KEYS } from '../../api/search.js';
import { toQuery, useAddress, useScope } from '../state/address.js';
import { useCell } from '../state/cell.js';
import { usesPseudonyms, zone } from '../state/preferences.js';
import { Menu } from './controls.js';
import { Icon } from './icon.js';

/** One choice serves the report and every card's rows. */
export function PseudonymsBox(): JSX.Element {
  return (
    <label class="tick-box">
      <input
        type="checkbox"
        checked={useCell(usesPseudonyms)}
        onChange={({ currentTarget }) => usesPseudonyms.set(currentTarget.checked)}
      />
      Pseudonyms for authors
    </label>
  );
}

export function ReportMenu(): JSX.Element {
  const [title, setTitle] = useState('');
  const pseudonyms = useCell(usesPseudonyms) || undefined;
  const address = useAddress();
  const compared = address.view === 'compare' ? SEARCH_KEYS.filter((key) => address[key]) : [];
  const searches = Object.fromEntries(compared.map((key) => [key, address[key]]));
  const query = toQuery({ ...useScope(), ...searches, title: title.trim(), zone: useCell(zone), pseudonyms });
  return (
    <Menu
      label="Report"
      button={
        <>
          <Icon name="report" />
          <span class="roomy">Report</span>
        </>
      }
    >
      {(close) => (
        <div class="menu-form">
          <p class="note">
            This period{compared.length > 0 && ' and comparison'}, under these filters, as one HTML file, which opens
            offline and prints.
          </p>
          <label class="field">
            <span>Title</span>
            <input
              value={title}
              maxLength={LONGEST_FILTER}
              placeholder="Warble report"
              onInput={({ currentTarget }) => setTitle(currentTarget.value)}
            />
          </label>
          <PseudonymsBox />
          <a class="button primary" download href={`api/report${query}`} onClick={() => setTimeout(close)}>
            Save the report
          </a>
        </div>
      )}
    </Menu>
  );
}
