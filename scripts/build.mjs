// Compiles src/ to dist/ file by file, and bundles the page. Types are checked by `npm run typecheck`.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { licencesFile } from './build-licences.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Replaces files whole and only when they changed, so that a running Warble never loads half of one. */
function install({ path, contents }) {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  writeFileSync(partial, contents, { mode: path.endsWith(join('cli', 'main.js')) ? 0o755 : 0o644 });
  renameSync(partial, path);
}

const shared = { format: 'esm', write: false, logLevel: 'error' };
const node = await build({
  ...shared,
  entryPoints: readdirSync('src', { recursive: true })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts') && !file.startsWith(`web${sep}`))
    .map((file) => join('src', file)),
  outbase: 'src',
  outdir: 'dist',
  platform: 'node',
  target: 'node20',
});
node.outputFiles.forEach(install);
const dataBuilds = [
  await import('./build-gazetteer.mjs'),
  await import('./build-language.mjs'),
  await import('./build-tensorflow.mjs'),
];

const page = await build({
  ...shared,
  entryPoints: ['src/web/index.html', 'src/web/icon.svg', 'src/web/main.tsx'],
  outdir: 'dist/web',
  bundle: true,
  minify: true,
  metafile: true,
  target: 'es2022',
  loader: { '.html': 'copy', '.svg': 'copy' },
});
page.outputFiles.forEach(install);
install(licencesFile(page.metafile, dataBuilds));
writeFileSync('dist/.built', '');
