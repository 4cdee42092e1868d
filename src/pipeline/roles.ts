import { UsageError } from '../common/errors.js';
import type { Settings } from '../common/settings.js';
import { ENGINE, KEEP_ROWS, ROLE, SINK_GROUP } from './settings.js';

const ROLES = ['ingest', 'jobs', 'page', 'sinks'] as const;
export type Role = (typeof ROLES)[number];

/** The parts of the main job that this process runs. */
export function chooseRoles(settings: Settings): ReadonlySet<Role> {
  const roles = namedRoles(settings);
  // Processes may share their settings, so one that copies nothing lets these be.
  // Intake knows a duplicate only while the store remembers its post.
  if (settings.has(KEEP_ROWS) && roles.has('ingest') && (roles.has('page') || roles.has('sinks'))) {
    throw new UsageError(
      "--keep-rows bounds a copy of a cluster's streams, in a process that takes in no posts.",
      'Add --engine ksqldb --role page, or bound the store with --retain.',
    );
  }
  if (settings.has(SINK_GROUP) && roles.has('sinks') && roles.size > 1) {
    throw new UsageError(
      '--sink-group gives a process only a share of the posts.',
      'Give it --engine ksqldb --role sinks, and no other role.',
    );
  }
  return roles;
}

function namedRoles(settings: Settings): ReadonlySet<Role> {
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
