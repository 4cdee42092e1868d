import { build } from 'esbuild';
import { buildDataFile, projectPath } from './data-file.mjs';

/** The folders of the packages that have code in a bundle, from esbuild's record of it. Unused imports leave none. */
export function packagesIn({ outputs }) {
  const folders = Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  return [...new Set(folders)];
}

/** Bundles libraries into dist/data/NAME, as CommonJS so that they can be loaded on first use. */
export function bundleDataFile(name, inputs, options) {
  return buildDataFile(name, ['scripts/bundle.mjs', ...inputs], async () => {
    const { outputFiles, metafile } = await build({
      absWorkingDir: projectPath(''),
      bundle: true,
      minify: true,
      format: 'cjs',
      platform: 'node',
      write: false,
      metafile: true,
      ...options,
    });
    return { contents: outputFiles[0].contents, packages: packagesIn(metafile) };
  });
}
