import { UsageError } from '../common/errors.js';
import type { Settings } from '../common/settings.js';
import { ENGINE, ROLE } from './settings.js';

const ROLES = ['ingest', 'jobs', 'page', 'sinks'] as const;
export type Role = (typeof ROLES)[number];

/** The parts of the main job that this process runs. */
export function chooseRoles(settings: Settings): ReadonlySet<Role> {
  const names = settings.get(ROLE).flatMap((value) => value.split(','));
  if (names.length === 0) return new Set(ROLES);
  if (settings.get(ENGINE) !== 'ksqldb') {
    throw new UsageError(
      '--role splits a run into processes, which only a cluster can do.',
      'Add --engine ksqldb, or leave out --role.',
    );
  }
  return new Set(
    names.map((name) => {
      const role = ROLES.find((candidate) => candidate === name.trim());
      if (role) return role;
      throw new UsageError(`--role cannot be "${name}".`, `Give one of ${ROLES.join(', ')}.`);
    }),
  );
}
