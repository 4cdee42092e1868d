import type { JSX } from 'preact';
import { phraseLabel } from '../../api/phrases.js';
import { quoted, SEARCH_KEYS } from '../../api/search.js';
import { ComparedOverTime, Contrast, ShareOfVoice } from '../panels/compare.js';
import { Card } from '../parts/card.js';
import { submitting } from '../parts/controls.js';
import { Link } from '../parts/link.js';
import { SearchInput } from '../parts/search-input.js';
import { go, useAddress, useScope } from '../state/address.js';
import { usePanel } from '../state/live.js';

const EXAMPLES = ['tea OR coffee', '"ice cream" NOT van', '#cake'];

const comparing = (searches: readonly string[]): Partial<Record<(typeof SEARCH_KEYS)[number], string>> =>
  Object.fromEntries(SEARCH_KEYS.map((key, place) => [key, searches[place]]));

/** Something to start from, out of the posts themselves. */
function Suggestion(): JSX.Element | null {
  const { words = [], terms } = usePanel('cloud', { ...useScope(), tags: 'all', terms: 'auto' }).data ?? {};
  const searches = words.slice(0, 3).map(({ tag }) => {
    if (terms === 'hashtags') return `#${quoted(tag)}`;
    return tag.startsWith('#') ? `#${quoted(tag.slice(1))}` : quoted(phraseLabel(tag));
  });
  if (searches.length < 2) return null;
  return (
    <p>
      Or try{' '}
      <Link to={comparing(searches)}>
        <bdi>{searches.join(' against ')}</bdi>
      </Link>
    </p>
  );
}

function SearchForm({ searches }: { searches: string[] }): JSX.Element {
  const compare = submitting((field) => go(comparing(SEARCH_KEYS.map(field).filter(Boolean))));
  return (
    <Card
      title="Searches"
      class="searches"
      note='Up to five. Use AND, OR, NOT, brackets, "quotes", word*, #hashtag, @account, from: and site:'
    >
      <form key={searches.join('\n')} onSubmit={compare}>
        {SEARCH_KEYS.slice(0, Math.max(searches.length + 1, 3)).map((key, place) => (
          <div key={key} class="search-field">
            <span class={`swatch group-${place}`} />
            <SearchInput
              name={key}
              label={`Search ${place + 1}`}
              placeholder={searches.length > 0 ? 'Another search' : (EXAMPLES[place] ?? '')}
              value={searches[place]}
            />
          </div>
        ))}
        <button type="submit" class="button primary">
          Compare
        </button>
      </form>
      {searches.length === 0 && <Suggestion />}
    </Card>
  );
}

export function CompareView(): JSX.Element {
  const address = useAddress();
  const searches = SEARCH_KEYS.flatMap((key) => address[key] ?? []);
  const parameters = { ...useScope(), ...comparing(searches) };
  return (
    <div class="view">
      <SearchForm searches={searches} />
      {searches.length > 0 && (
        <>
          <div class="row">
            <ShareOfVoice parameters={parameters} />
            <Contrast parameters={parameters} />
          </div>
          <div class="row">
            <ComparedOverTime parameters={parameters} measure="posts" />
            <ComparedOverTime parameters={parameters} measure="polarity" />
          </div>
        </>
      )}
    </div>
  );
}
