// Bundles the core of TensorFlow.js with its plain JavaScript backend: half a megabyte, where the packages take fifty.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { buildDataFile, projectPath } from './data-file.mjs';

const INPUTS = [
  'scripts/build-tensorflow.mjs',
  'node_modules/@tensorflow/tfjs-core/package.json',
  'node_modules/@tensorflow/tfjs-backend-cpu/package.json',
];

await buildDataFile('tensorflow.cjs', INPUTS, async () => {
  const [seedrandomLicence] = /\/\*.*?\*\//s.exec(readFileSync(projectPath('node_modules/seedrandom/seedrandom.js')));
  const { outputFiles } = await build({
    stdin: {
      contents: "module.exports = require('@tensorflow/tfjs-core'); require('@tensorflow/tfjs-backend-cpu');",
      resolveDir: projectPath(''),
    },
    banner: {
      js: `/* TensorFlow.js, Copyright Google LLC, and long.js: Apache License 2.0. seedrandom: */\n${seedrandomLicence}`,
    },
    legalComments: 'none',
    // Only loading a model from an address would need it.
    external: ['node-fetch'],
    bundle: true,
    minify: true,
    format: 'cjs',
    platform: 'node',
    write: false,
  });
  return outputFiles[0].contents;
});
