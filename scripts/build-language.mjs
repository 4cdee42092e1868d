// Bundles the language detector with its smallest model, as CommonJS so that it can be loaded on first use.
import { build } from 'esbuild';
import { buildDataFile, projectPath } from './data-file.mjs';

await buildDataFile('language.cjs', ['scripts/build-language.mjs', 'node_modules/eld/package.json'], async () => {
  const { outputFiles } = await build({
    absWorkingDir: projectPath(''),
    entryPoints: ['eld/extrasmall'],
    banner: { js: '/* Efficient Language Detector. Copyright 2023 Nito T.M. Apache License 2.0. */' },
    bundle: true,
    minify: true,
    charset: 'utf8',
    format: 'cjs',
    platform: 'node',
    write: false,
  });
  return outputFiles[0].contents;
});
