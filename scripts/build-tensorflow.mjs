// Bundles the core of TensorFlow.js with its plain JavaScript backend: half a megabyte, where the packages take fifty.
import { bundleDataFile } from './bundle.mjs';
import { projectPath } from './data-file.mjs';

const INPUTS = [
  'scripts/build-tensorflow.mjs',
  'node_modules/@tensorflow/tfjs-core/package.json',
  'node_modules/@tensorflow/tfjs-backend-cpu/package.json',
];

export const packages = await bundleDataFile('tensorflow.cjs', INPUTS, {
  stdin: {
    contents: "module.exports = require('@tensorflow/tfjs-core'); require('@tensorflow/tfjs-backend-cpu');",
    resolveDir: projectPath(''),
  },
  banner: { js: '/* TensorFlow.js, Copyright Google LLC, with long.js and seedrandom. See ../LICENSES.txt. */' },
  legalComments: 'none',
  // Only loading a model from an address would need it.
  external: ['node-fetch'],
});
