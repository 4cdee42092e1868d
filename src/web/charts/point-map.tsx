import { geoEqualEarth, geoGraticule, geoMercator, geoPath } from 'd3-geo';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { GeoEvent, ResultOf } from '../../api/panels.js';
import { counted, countryName } from '../format.js';
import { useSize } from './size.js';
import { LAND } from './world.js';

export type Cell = ResultOf<'places'>['cells'][number];
/** West, south, east and north, in whole degrees. */
export type Area = [number, number, number, number];
export type Pulse = GeoEvent & { key: number };

const MARGIN_DEGREES = 12;
const DEGREES = new Intl.NumberFormat('en', { minimumFractionDigits: 1, maximumFractionDigits: 4 });

export function coordinatesOf({ lon, lat }: Pick<Cell, 'lon' | 'lat'>): string {
  const degrees = (value: number, sides: string): string =>
    `${DEGREES.format(Math.abs(value))}°${sides[value < 0 ? 1 : 0]}`;
  return `${degrees(lat, 'NS')} ${degrees(lon, 'EW')}`;
}

export const placeName = (cell: Cell): string =>
  cell.town === null ? coordinatesOf(cell) : `${cell.town}, ${countryName(cell.country ?? '')}`;

/** Where nine in ten posts are, with room around it, unless that is much of the world. */
export function busiestArea(cells: readonly Cell[]): Area | undefined {
  const posts = cells.reduce((sum, { count }) => sum + count, 0);
  const quantile = (axis: 'lon' | 'lat', share: number): number => {
    let seen = 0;
    const cell = cells
      .toSorted((a, b) => a[axis] - b[axis])
      .find(({ count }) => {
        seen += count;
        return seen >= share * posts;
      });
    return Math.round((cell?.[axis] ?? 0) / 2) * 2 + (share < 0.5 ? -MARGIN_DEGREES : MARGIN_DEGREES);
  };
  const [west, south, east, north] = [
    quantile('lon', 0.05),
    quantile('lat', 0.05),
    quantile('lon', 0.95),
    quantile('lat', 0.95),
  ];
  const fits = east - west < 110 && west >= -180 && east <= 180 && south > -80 && north < 80;
  return fits && posts > 0 ? [west, south, east, north] : undefined;
}

interface Props {
  cells: readonly Cell[];
  pulses: readonly Pulse[];
  area: Area | undefined;
}

export function PointMap({ cells, pulses, area }: Props): JSX.Element {
  const [frame, { width, height, rem }] = useSize<HTMLDivElement>();
  const { project, land, grid } = useMemo(() => {
    const projection = area
      ? geoMercator().fitSize([width, height], { type: 'MultiPoint', coordinates: [area.slice(0, 2), area.slice(2)] })
      : geoEqualEarth().rotate([-10, 0]).fitSize([width, height], LAND);
    const path = geoPath(
      projection.clipExtent([
        [-2, -2],
        [width + 2, height + 2],
      ]),
    ).digits(1);
    return {
      project: ({ lon, lat }: Pick<Cell, 'lon' | 'lat'>) => {
        const [cx, cy] = projection([lon, lat]) ?? [];
        return Number.isFinite(cx) && Number.isFinite(cy) ? { cx, cy } : { display: 'none' };
      },
      land: width > 0 ? path(LAND) : null,
      grid: width > 0 && area ? path(geoGraticule().step([5, 5])()) : null,
    };
  }, [width, height, String(area)]);

  const dots = useMemo(() => {
    const most = Math.max(cells[0]?.count ?? 0, 20);
    const unit = Math.min(width / 60, rem);
    return cells.map((cell) => (
      <circle
        key={`${cell.lon} ${cell.lat}`}
        {...project(cell)}
        r={Math.max(0.18 * unit, 1.5) + 0.7 * unit * Math.sqrt(cell.count / most)}
      >
        <title>{`${placeName(cell)}: ${counted(cell.count, 'post')}`}</title>
      </circle>
    ));
  }, [cells, project, rem]);

  return (
    <div class="map point-map" ref={frame}>
      <svg class="chart" viewBox={`0 0 ${width} ${height}`} aria-hidden="true">
        <g class="land">{land && <path d={land} />}</g>
        {grid && <path class="graticule" d={grid} />}
        <g class="cells">{dots}</g>
        <g class="pulses">
          {pulses.map(({ key, coordinates, numberOfEvents }) => (
            <circle
              key={key}
              {...project(coordinates)}
              r={Math.min(width / 50, rem) * Math.min(Math.sqrt(numberOfEvents), 4)}
            />
          ))}
        </g>
      </svg>
    </div>
  );
}
