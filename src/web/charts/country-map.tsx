import { geoEqualEarth, geoPath } from 'd3-geo';
import type { JSX } from 'preact';
import type { ResultOf } from '../../api/panels.js';
import { countryName, whole } from '../format.js';
import { linkTo } from '../parts/link.js';
import { COUNTRIES, LAND } from './world.js';

const WIDTH = 960;
const projection = geoEqualEarth().rotate([-10, 0]).fitWidth(WIDTH, LAND);
const path = geoPath(projection).digits(1);
const HEIGHT = Math.ceil(path.bounds(LAND)[1][1]);
const SHAPES = COUNTRIES.map(({ code, shape, centre }) => ({
  code,
  outline: path(shape) ?? '',
  centre: projection(centre) ?? [0, 0],
}));
const LARGEST_RADIUS = 20;

/** Shading shows estimated posts, and circles tagged ones. The table beside it has the same for the keyboard. */
export function CountryMap({ countries }: Pick<ResultOf<'countries'>, 'countries'>): JSX.Element {
  const byCode = new Map(countries.map((country) => [country.code.toUpperCase(), country]));
  const mostEstimated = Math.max(...countries.map(({ estimated }) => estimated), 1);
  const mostTagged = Math.max(...countries.map(({ tagged }) => tagged), 10);
  const found = SHAPES.flatMap(({ code, ...shape }) => {
    const country = code && byCode.get(code);
    return country ? [{ ...country, ...shape }] : [];
  });
  const link = ({ code, tagged, estimated }: (typeof found)[number], mark: JSX.Element): JSX.Element => (
    <a key={code} {...linkTo({ country: code })} tabindex={-1} data-country={code}>
      <title>{`${countryName(code)}: ${whole(tagged)} tagged, ${whole(estimated)} estimated`}</title>
      {mark}
    </a>
  );
  return (
    <div class="map">
      <svg class="chart" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} aria-hidden="true">
        <g class="land">
          {SHAPES.map(({ outline }) => (
            <path key={outline} d={outline} />
          ))}
        </g>
        <g class="shades">
          {found.map((country) => {
            const shade = country.estimated && 0.15 + 0.85 * (country.estimated / mostEstimated) ** 0.4;
            return link(country, <path d={country.outline} fill-opacity={shade} />);
          })}
        </g>
        <g class="bubbles">
          {found
            .filter(({ tagged }) => tagged > 0)
            .sort((a, b) => b.tagged - a.tagged)
            .map((country) => {
              const radius = Math.max(LARGEST_RADIUS * Math.sqrt(country.tagged / mostTagged), 2);
              return link(country, <circle cx={country.centre[0]} cy={country.centre[1]} r={radius} />);
            })}
        </g>
      </svg>
    </div>
  );
}
