import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { packagePath } from '../common/paths.js';

export interface Point {
  lon: number;
  lat: number;
}

export interface Town extends Point {
  name: string;
  country: string;
  /** A town with 16 times the people counts as near from twice as far. */
  size: number;
}

type Entry = [name: string, country: string, lon: number, lat: number, population: number];

const KM_A_DEGREE = 111.2;
/** Further than this, a town's name would mislead. */
const FARTHEST_KM = 50;
const MOST_REMEMBERED = 50_000;

/** The towns of each whole degree, as lines of JSON that are parsed when a cell first needs them. */
let squares: Map<string, string | Town[]> | undefined;

const toTown = ([name, country, lon, lat, population]: Entry): Town => ({
  name,
  country,
  lon,
  lat,
  size: population ** 0.25,
});

function townsIn(lon: number, lat: number): Town[] {
  squares ??= new Map(
    gunzipSync(readFileSync(packagePath('dist/data/towns.gz')))
      .toString()
      .split('\n')
      .map((line) => line.split('\t') as [string, string]),
  );
  const key = `${((lon + 540) % 360) - 180} ${lat}`;
  const found = squares.get(key) ?? [];
  if (typeof found !== 'string') return found;
  const towns = (JSON.parse(found) as Entry[]).map(toTown);
  squares.set(key, towns);
  return towns;
}

function search({ lon, lat }: Point): Town | null {
  const squeeze = Math.cos((lat * Math.PI) / 180);
  const reach = FARTHEST_KM / KM_A_DEGREE;
  const across = reach / Math.max(squeeze, 0.1);
  let nearest: Town | null = null;
  let least = Number.POSITIVE_INFINITY;
  for (let row = Math.floor(lat - reach); row <= lat + reach; row++) {
    for (let column = Math.floor(lon - across); column <= lon + across; column++) {
      for (const town of townsIn(column, row)) {
        const east = (((town.lon - lon + 540) % 360) - 180) * squeeze;
        const km = KM_A_DEGREE * Math.sqrt(east ** 2 + (town.lat - lat) ** 2);
        if (km <= FARTHEST_KM && km / town.size < least) [nearest, least] = [town, km / town.size];
      }
    }
  }
  return nearest;
}

/** A live map asks for the same cells again and again. */
const remembered = new Map<string, Town | null>();

/** A town is listed as a point, so size counts too: otherwise most of a city would be named after its suburbs. */
export function nearestTown(point: Point): Town | null {
  if (!(Math.abs(point.lon) <= 360 && Math.abs(point.lat) <= 90)) return null;
  const key = `${point.lon} ${point.lat}`;
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  if (!remembered.has(key)) remembered.set(key, search(point));
  return remembered.get(key) ?? null;
}
