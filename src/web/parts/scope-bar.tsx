import type { JSX } from 'preact';
import { phraseLabel } from '../../api/phrases.js';
import { FILTER_NAMES, type FilterName, SENTIMENTS } from '../../api/scope.js';
import { asHandle, capitalised, countryName, languageName, short } from '../format.js';
import { type Change, go, NO_FILTERS, useFilters, usePeriod } from '../state/address.js';
import { usePanel } from '../state/live.js';
import { Menu, Select, submitting } from './controls.js';
import { Icon } from './icon.js';
import { Link } from './link.js';
import { PeriodMenu } from './period-menu.js';
import { SearchInput } from './search-input.js';

const LABELS: Record<FilterName, (value: string) => string> = {
  hashtag: (tag) => `#${tag.replace(/^#/, '')}`,
  country: countryName,
  network: (network) => `On ${network}`,
  language: (code) => `In ${languageName(code)}`,
  sentiment: capitalised,
  author: (name) => asHandle(name.replace(/^@/, '')),
  phrase: phraseLabel,
  text: (text) => `“${text}”`,
  search: (search) => search,
};

export function useFilterLabels(): (readonly [FilterName, string])[] {
  const filters = useFilters();
  return FILTER_NAMES.flatMap((name) => (filters[name] ? [[name, LABELS[name](filters[name])] as const] : []));
}

function toFilter(search: string): Change {
  if (/^#[^\s"()*]{1,200}$/.test(search)) return { hashtag: search.slice(1).toLowerCase() };
  return /^@[^\s"()*]{1,200}$/.test(search) ? { author: search.slice(1) } : { search };
}

function FilterForm(): JSX.Element {
  const period = usePeriod();
  const filters = useFilters();
  const { networks = [], languages = [] } = usePanel('facets', period).data ?? {};
  const { countries = [] } = usePanel('countries', period).data ?? {};
  const select = (name: FilterName, choices: (readonly [string, string])[]): JSX.Element => (
    <Select
      label={capitalised(name)}
      value={filters[name]}
      choices={[['', 'Any'], ...choices]}
      onChange={(value) => go({ [name]: value })}
    />
  );
  // By name, so that the lists do not change their order while they are open.
  const byName = (choices: (readonly [string, string])[]) => choices.sort(([, a], [, b]) => a.localeCompare(b));
  return (
    <div class="menu-form">
      {select(
        'sentiment',
        SENTIMENTS.map((value) => [value, capitalised(value)]),
      )}
      {select('country', byName(countries.filter(({ code }) => code).map(({ code }) => [code, countryName(code)])))}
      {select(
        'language',
        byName(languages.map(({ value, count }) => [value, `${languageName(value)} (${short(count)})`])),
      )}
      {select('network', byName(networks.map(({ value, count }) => [value, `${value} (${short(count)})`])))}
    </div>
  );
}

/** The period and the filters, which every view of posts shares. */
export function ScopeBar({ filtering }: { filtering: boolean }): JSX.Element {
  const active = useFilterLabels();
  const search = submitting((field, form) => {
    go(toFilter(field('search')));
    form.reset();
  });
  return (
    <div class="scope">
      <PeriodMenu />
      {filtering && (
        <>
          <div class="chips">
            {active.map(([name, label]) => (
              <Link key={name} class="chip" to={{ [name]: undefined }} aria-label={`Remove the filter ${label}`}>
                <bdi>{label}</bdi>
                <Icon name="close" />
              </Link>
            ))}
            {active.length > 1 && (
              <Link class="reset" to={NO_FILTERS}>
                Clear all
              </Link>
            )}
          </div>
          <search>
            <form class="search" onSubmit={search}>
              <Icon name="search" />
              <SearchInput name="search" label="Search posts" placeholder="Words, #hashtag or @author" />
            </form>
            <Menu
              label="Filters"
              button={
                <>
                  <Icon name="filter" />
                  Filters
                </>
              }
            >
              {() => <FilterForm />}
            </Menu>
          </search>
        </>
      )}
    </div>
  );
}
