import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packagePath } from '../../../src/common/paths.js';
import { tempFolder } from '../../support/fixtures.js';
import { cachePath, run } from '../support/install.js';

let built;

/** The project as `docker compose config` resolves it, in a folder of its own. Rejects if the file is not valid. */
export async function loadCompose({
  dotEnv = undefined,
  profiles = [],
  file = packagePath('docker-compose.yml'),
} = {}) {
  const program = cachePath('bin/compose-config');
  built ??= run('go', ['build', '-o', program, '.'], {
    cwd: fileURLToPath(new URL('compose-config', import.meta.url)),
  });
  await built;
  const folder = tempFolder();
  copyFileSync(file, join(folder, 'docker-compose.yml'));
  if (dotEnv !== undefined) writeFileSync(join(folder, '.env'), dotEnv);
  const { stdout } = await run(program, [join(folder, 'docker-compose.yml'), ...profiles]);
  return { ...JSON.parse(stdout), folder };
}
