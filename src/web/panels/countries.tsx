import type { JSX } from 'preact';
import type { ParametersOf, ResultOf } from '../../api/panels.js';
import { Sparkline } from '../charts/sparkline.js';
import { clockRange, countryName, dateRange, lengthName, percent, whole } from '../format.js';
import { Card, Legend } from '../parts/card.js';
import { Link } from '../parts/link.js';
import { useScope } from '../state/address.js';
import { usePanel } from '../state/live.js';

type Countries = ResultOf<'countries'>;

export const NO_COUNTRIES = 'No post here has a tagged place, or a profile that names one.';

export function LocatedLegend({ posts, tagged, estimated }: Countries): JSX.Element {
  const all = Math.max(posts, tagged + estimated);
  return (
    <Legend
      items={[
        ['tagged', `Tagged ${percent(tagged, all)}`],
        ['estimated', `Estimated ${percent(estimated, all)}`],
        ['unlocated', `Neither ${percent(all - tagged - estimated, all)}`],
      ]}
    />
  );
}

function CountryTable({ countries, latest, trend, detailed }: Countries & { detailed: boolean }): JSX.Element {
  const most = Math.max(...countries.map(({ tagged, estimated }) => tagged + estimated));
  const both = (counts: { tagged: number; estimated: number }): string =>
    `${whole(counts.tagged)} tagged, ${whole(counts.estimated)} estimated`;
  return (
    <div class="scroller">
      <table class="country-table">
        <thead>
          <tr>
            <th scope="col">Country</th>
            <td class="bars" />
            <th scope="col" class="number">
              {detailed ? 'Tagged' : 'Posts'}
            </th>
            {detailed && (
              <th scope="col" class="number">
                Estimated
              </th>
            )}
            <th scope="col" class="trend" title={`Posts per ${lengthName(trend.step)}`}>
              Over time
            </th>
            <th scope="col" class="number" title={latest ? `The latest window: ${dateRange(latest)}` : undefined}>
              Latest
            </th>
          </tr>
        </thead>
        <tbody>
          {countries.slice(0, detailed ? undefined : 20).map((country) => (
            <tr key={country.code}>
              <th scope="row">
                {country.code ? (
                  <Link to={{ country: country.code }}>{countryName(country.code)}</Link>
                ) : (
                  countryName('')
                )}
              </th>
              <td class="bars" title={both(country)}>
                <div class="stack">
                  <span class="tagged" style={{ width: `${(100 * country.tagged) / most}%` }} />
                  <span class="estimated" style={{ width: `${(100 * country.estimated) / most}%` }} />
                </div>
              </td>
              <td class="number" title={both(country)}>
                {whole(country.tagged + (detailed ? 0 : country.estimated))}
              </td>
              {detailed && <td class="number">{whole(country.estimated)}</td>}
              <td class="trend">
                <Sparkline values={latest?.open ? country.trend.slice(0, -1) : country.trend} />
              </td>
              <td class="number muted" title={both(country.latest)}>
                {whole(country.latest.tagged + country.latest.estimated)}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** Cards on one screen ask alike, and so share one answer. */
export function useCountryParameters(detailed: boolean): ParametersOf<'countries'> {
  return { ...useScope(), trends: detailed ? 300 : undefined };
}

export function CountryRanking({ detailed = false }: { detailed?: boolean }): JSX.Element {
  const parameters = useCountryParameters(detailed);
  const panel = usePanel('countries', parameters);
  const { data } = panel;
  return (
    <Card
      title="Countries"
      class="countries"
      note={data?.latest && `Latest window ${clockRange(data.latest)}, ${data.latest.open ? 'still open' : 'final'}`}
      panel={panel}
      empty={data?.countries.length === 0 && NO_COUNTRIES}
      exports={{ name: 'countries', parameters }}
    >
      {data && <CountryTable {...data} detailed={detailed} />}
      {data && <LocatedLegend {...data} />}
    </Card>
  );
}
