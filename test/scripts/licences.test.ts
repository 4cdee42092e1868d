import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { gatherLicences } from '../../scripts/build-licences.mjs';
import { packagesIn } from '../../scripts/bundle.mjs';
import { packagePath } from '../../src/common/paths.js';
import { tempFolder } from '../support/fixtures.js';

const read = (path) => readFileSync(packagePath(path), 'utf8');
const byPackage = (text) =>
  Object.fromEntries(
    text
      .split(/^={80}\n(?=\S+ \S+\n={80}$)/m)
      .slice(1)
      .map((section) => [section.split(' ', 1)[0], section]),
  );

function fakePackage(name, files) {
  const folder = tempFolder();
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, version: '1.0.0' }));
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  return folder;
}

it('ships the licences of what is bundled, in the file that NOTICE names', () => {
  const licences = byPackage(read(/dist\/\S*LICENSES\.txt/.exec(read('NOTICE'))[0]));
  const page = ['preact', '@observablehq/plot', 'd3-scale', 'internmap', 'world-atlas', 'i18n-iso-countries'];
  const data = ['eld', '@tensorflow/tfjs-core', 'long', 'seedrandom', 'iso-3166', 'cldr-subdivisions-full'];
  expect(Object.keys(licences)).toEqual(expect.arrayContaining([...page, ...data]));
  for (const [name, text] of Object.entries(licences)) expect(text, name).toMatch(/warrant/i);
  expect(licences.preact).toContain(read('node_modules/preact/LICENSE').trim());
  expect(licences.seedrandom).toMatch(/David Bau.*Permission.*Johannes Baagøe.*Permission/s);
  for (const name of ['esbuild', 'fastify', 'd3-chord']) expect(licences).not.toHaveProperty(name);
});

it("accounts for each dependency of a bundled package, as it may be inside that package's own file", () => {
  const names = Object.keys(byPackage(read('dist/LICENSES.txt')));
  const leftOut = names
    .flatMap((name) => Object.keys(JSON.parse(read(`node_modules/${name}/package.json`)).dependencies ?? {}))
    .filter((name) => !names.includes(name) && !/^@types\/|\/types$/.test(name));
  // No code of these is in a bundle. d3 only passes on the exports of its parts.
  expect(leftOut.sort()).toEqual(['@duckdb/node-bindings', 'commander', 'd3', 'diacritics', 'node-fetch']);
});

it('counts a package as bundled only if some of it is in the output', () => {
  const inputs = {
    'src/main.ts': { bytesInOutput: 9 },
    'node_modules/@scope/used/a.js': { bytesInOutput: 9 },
    'node_modules/@scope/used/lib/b.js': { bytesInOutput: 9 },
    'node_modules/unused/index.js': { bytesInOutput: 0 },
    'node_modules/unused/node_modules/inner/index.js': { bytesInOutput: 9 },
  };
  expect(packagesIn({ outputs: { 'main.js': { inputs } } })).toEqual([
    'node_modules/@scope/used',
    'node_modules/unused/node_modules/inner',
  ]);
});

it("takes a package's notice with its licence, and fails the build if it has no licence", () => {
  const noticed = fakePackage('noticed', { 'LICENCE.md': 'Terms', NOTICE: 'Credits' });
  expect(gatherLicences([noticed, noticed]).match(/Terms\n\nCredits/g)).toHaveLength(1);
  expect(() => gatherLicences([fakePackage('bare', { NOTICE: 'Credits' })])).toThrow(/bare .* no licence file/);
});
