import { expect, test } from 'vitest';
import { nearestTown } from '../../src/server/towns.js';

test.each([
  ['Boulder', 'US', 40.05, -105.25],
  ['Newark', 'US', 40.72, -74.19],
  ['London', 'GB', 51.55, -0.15],
  ['Paris', 'FR', 48.85, 2.35],
  ['São Paulo', 'BR', -23.55, -46.65],
  ['Labasa', 'FJ', -16.45, 179.45],
])('names %s, %s, and not a suburb or a larger neighbour', (name, country, lat, lon) => {
  expect(nearestTown({ lon, lat })).toMatchObject({ name, country });
});

test.each([
  [0, -30],
  [90, 0],
  [1e18, 1e18],
  [Number.NaN, 0],
])('names no town at %d, %d', (lat, lon) => {
  expect(nearestTown({ lon, lat })).toBeNull();
});
