// Bundles the language detector with its smallest model.
import { bundleDataFile } from './bundle.mjs';

const INPUTS = ['scripts/build-language.mjs', 'node_modules/eld/package.json'];

export const packages = await bundleDataFile('language.cjs', INPUTS, {
  entryPoints: ['eld/extrasmall'],
  banner: { js: '/* Efficient Language Detector. Copyright 2023 Nito T.M. Apache License 2.0. */' },
  charset: 'utf8',
});
