// Compiles src/ to dist/ file by file, and bundles the command and the page. Types are checked by `npm run typecheck`.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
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
const BUNDLED = [join('cli', 'main.ts'), join('intake', 'prepare-worker.ts')];
const node = await build({
  ...shared,
  entryPoints: readdirSync('src', { recursive: true })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts') && !file.startsWith(`web${sep}`))
    .filter((file) => !BUNDLED.includes(file))
    .map((file) => join('src', file)),
  outbase: 'src',
  outdir: 'dist',
  platform: 'node',
  target: 'node20',
});
node.outputFiles.forEach(install);

// Loading hundreds of small files would be a third of the command's start-up. Chunks lie one folder below dist/, as
// `packagePath` expects.
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const command = await build({
  ...shared,
  entryPoints: BUNDLED.map((file) => join('src', file)),
  outbase: 'src',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  platform: 'node',
  target: 'node20',
  bundle: true,
  splitting: true,
  metafile: true,
  external: Object.keys(dependencies).filter((name) => name !== '@duckdb/node-api'),
  // DuckDB's client is CommonJS, and requires its native half.
  banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
});
command.outputFiles.toSorted((a, b) => b.path.includes('chunks') - a.path.includes('chunks')).forEach(install);
const written = new Set(command.outputFiles.map(({ path }) => path));
for (const name of readdirSync('dist/chunks')) {
  if (name.endsWith('.js') && !written.has(resolve('dist/chunks', name)))
    rmSync(join('dist/chunks', name), { force: true });
}

const dataBuilds = [
  await import('./build-gazetteer.mjs'),
  await import('./build-towns.mjs'),
  await import('./build-language.mjs'),
  await import('./build-tensorflow.mjs'),
];

const browser = { ...shared, bundle: true, minify: true, metafile: true, target: 'es2022' };
const page = await build({
  ...browser,
  entryPoints: ['src/web/index.html', 'src/web/icon.svg', 'src/web/main.tsx'],
  outdir: 'dist/web',
  loader: { '.html': 'copy', '.svg': 'copy' },
});
// A report holds its own script and styles, which are the page's cards without its views.
const report = await build({ ...browser, entryPoints: ['src/web/report/main.tsx'], outdir: 'dist/report' });
[...page.outputFiles, ...report.outputFiles].forEach(install);
install(licencesFile([command.metafile, page.metafile, report.metafile], dataBuilds));
writeFileSync('dist/.built', '');
