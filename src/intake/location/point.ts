import { createRequire } from 'node:module';

type Borders = typeof import('@rapideditor/country-coder');
const CRIMEA = 'Q7835';
let borders: Borders | undefined;

/** The country or territory that a point lies in, coastal waters included. Few posts have one, so borders load late. */
export function countryAt(latitude: number, longitude: number): string | undefined {
  if (!(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180)) return undefined;
  borders ??= createRequire(import.meta.url)('@rapideditor/country-coder') as Borders;
  const point: [number, number] = [longitude, latitude];
  // These borders show who controls a place, while the gazetteer follows ISO 3166.
  if (borders.isIn(point, CRIMEA)) return 'UA';
  const territory = borders.feature(point, { level: 'territory', withProp: 'iso1A2' })?.properties;
  // The Canary Islands and the like have reserved codes, which no network uses.
  const code = territory?.isoStatus === 'excRes' ? territory.country : territory?.iso1A2;
  return code ?? undefined;
}
