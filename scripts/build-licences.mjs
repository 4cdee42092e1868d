// Gathers the licence of every package that the build copies into dist/, as they ask that it goes with each copy.
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { packagesIn } from './bundle.mjs';
import { projectPath } from './data-file.mjs';

const RULE = '='.repeat(80);
const read = (...path) => readFileSync(join(...path), 'utf8');

/** These are published with copies of their dependencies inside their own files, where esbuild cannot see them. */
const INLINED = {
  'node_modules/@observablehq/plot': ['binary-search-bounds', 'interval-tree-1d', 'isoformat'],
  'node_modules/@tensorflow/tfjs-core': ['long'],
  'node_modules/d3-array': ['internmap'],
};

/** TensorFlow.js names the Apache licence without shipping it. Warble's own copy is the unaltered text. */
const tensorflow = () => [`Copyright Google LLC.\n\n${read(projectPath('LICENSE'))}`];

/** Where the text is, for packages that have no licence file. */
const ELSEWHERE = {
  '@tensorflow/tfjs-core': tensorflow,
  '@tensorflow/tfjs-backend-cpu': tensorflow,
  // One of its generators has another author.
  seedrandom: (folder) =>
    ['seedrandom.js', 'lib/alea.js'].map((file) =>
      /Copyright.*?DEALINGS IN\W+THE SOFTWARE\./s.exec(read(folder, file))[0].replace(/^\/\/ ?/gm, ''),
    ),
};

function licenceOf(folder) {
  const { name, version } = JSON.parse(read(folder, 'package.json'));
  const files = readdirSync(folder).sort();
  const textsOf = (pattern) => files.filter((file) => pattern.test(file)).map((file) => read(folder, file));
  const shipped = textsOf(/^(licen[cs]e|copying)\b/i);
  const licences = shipped.length > 0 ? shipped : ELSEWHERE[name]?.(folder);
  if (!licences) {
    throw new Error(`${name} is bundled but has no licence file. Say where its text is in scripts/build-licences.mjs.`);
  }
  const texts = [...licences, ...textsOf(/^notice\b/i)].map((text) => text.replaceAll('\r\n', '\n').trimEnd());
  return `${RULE}\n${name} ${version}\n${RULE}\n\n${texts.join('\n\n')}\n`;
}

/** The licences of the packages in these folders, each once, in order of name. */
export function gatherLicences(folders) {
  const licences = new Set(folders.map((folder) => licenceOf(resolve(projectPath(''), folder))));
  const heading = "Warble's build bundles code or data from these packages. NOTICE says what for.\n";
  return [heading, ...[...licences].sort()].join('\n');
}

/** dist/LICENSES.txt, given esbuild's records of the bundles and the modules that built dist/data. */
export function licencesFile(bundles, dataBuilds) {
  const seen = [...bundles.flatMap(packagesIn), ...dataBuilds.flatMap(({ packages }) => packages)];
  const inlined = seen.flatMap((folder) => INLINED[folder] ?? []).map((name) => `node_modules/${name}`);
  return { path: projectPath('dist/LICENSES.txt'), contents: Buffer.from(gatherLicences([...seen, ...inlined])) };
}
