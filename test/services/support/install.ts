import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { Module } from 'node:module';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const cachePath = (relative) => fileURLToPath(new URL(`../../../.cache/${relative}`, import.meta.url));

export async function run(command, args, options = {}) {
  try {
    return await promisify(execFile)(command, args, { maxBuffer: 2 ** 26, ...options });
  } catch (error) {
    if (error.code === 'ENOENT') throw new Error(`The service tests need ${command}, which is not installed.`);
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

/** Fills `folder` the first time. It appears whole or not at all, so an install that was cut short does no harm. */
export async function installOnce(folder, install) {
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const partial = mkdtempSync(`${folder}.partial-`);
  try {
    await install(partial);
    if (!existsSync(folder)) renameSync(partial, folder);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return folder;
}

/** Fetches `group:artifact:version` jars with their dependencies, and resolves to the folder that holds them. */
export async function fetchJars(name, artifacts) {
  const digest = createHash('md5').update(artifacts.join()).digest('hex').slice(0, 8);
  const folder = await installOnce(cachePath(`jars/${name}-${digest}`), async (partial) => {
    const dependencies = artifacts.map((artifact) => {
      const [group, id, version] = artifact.split(':');
      return `<dependency><groupId>${group}</groupId><artifactId>${id}</artifactId><version>${version}</version></dependency>`;
    });
    writeFileSync(
      join(partial, 'pom.xml'),
      `<project><modelVersion>4.0.0</modelVersion><groupId>warble</groupId><artifactId>${name}</artifactId>
       <version>1</version><dependencies>${dependencies.join('')}</dependencies></project>`,
    );
    await run('mvn', ['--batch-mode', '--quiet', 'dependency:copy-dependencies', '-DoutputDirectory=lib'], {
      cwd: partial,
    });
  });
  return join(folder, 'lib');
}

/** Installs an optional npm client where this process, and the commands that it starts, will find it. */
export async function installClient(name, spec, env = {}) {
  const folder = await installOnce(cachePath(`clients/${name}`), async (partial) => {
    writeFileSync(join(partial, 'package.json'), '{"private": true}');
    await run('npm', ['install', '--no-audit', '--no-fund', spec], { cwd: partial, env: { ...process.env, ...env } });
  });
  process.env.NODE_PATH = [join(folder, 'node_modules'), process.env.NODE_PATH].filter(Boolean).join(delimiter);
  Module._initPaths();
}

/** Compiles Confluent's client, which takes some minutes the first time, as its prebuilt binary is on no registry. */
export function installConfluentClient() {
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, 'include/node/node.h')) ? { npm_config_nodedir: prefix } : {};
  return installClient('confluent', '@confluentinc/kafka-javascript@1.11.1', { CKJS_LINKING: 'dynamic', ...headers });
}
