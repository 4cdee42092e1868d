import { geoArea, geoCentroid } from 'd3-geo';
import type { Feature, FeatureCollection, MultiPolygon, Polygon } from 'geojson';
import codes from 'i18n-iso-countries/codes.json';
import { feature } from 'topojson-client';
import atlas from 'world-atlas/countries-110m.json';

export interface Country {
  code: string | undefined;
  shape: Feature<Polygon | MultiPolygon>;
  /** The middle of its largest part, so that France is not drawn towards Guiana. */
  centre: [number, number];
}

const ANTARCTICA = '010';
const ALPHA_2 = new Map(codes.map(([alpha2, , numeric]) => [numeric, alpha2]));

const topology = atlas as unknown as Parameters<typeof feature>[0];
const { features } = feature(topology, 'countries') as unknown as FeatureCollection<Polygon | MultiPolygon>;

function centreOf({ geometry }: Country['shape']): [number, number] {
  if (geometry.type === 'Polygon') return geoCentroid(geometry);
  const parts = geometry.coordinates.map((coordinates): Polygon => ({ type: 'Polygon', coordinates }));
  return geoCentroid(parts.reduce((largest, part) => (geoArea(part) > geoArea(largest) ? part : largest)));
}

/** Natural Earth's countries, which are in the public domain. Very small ones have no shape at this scale. */
export const COUNTRIES: Country[] = features
  .filter(({ id }) => id !== ANTARCTICA)
  .map((shape) => ({
    // Kosovo has no numeric code.
    code: shape.properties?.name === 'Kosovo' ? 'XK' : ALPHA_2.get(String(shape.id)),
    shape,
    centre: centreOf(shape),
  }));

export const LAND: FeatureCollection = { type: 'FeatureCollection', features: COUNTRIES.map(({ shape }) => shape) };
