import { WarbleError } from '../common/errors.js';
import type { MigrationFile } from './files.js';
import type { HistoryEntry } from './migration.js';

/** One version, as the files and the history together show it. */
export interface MigrationStatus {
  version: number;
  name: string;
  state: HistoryEntry['state'] | 'PENDING';
  file?: MigrationFile;
  entry?: HistoryEntry;
  /** Why the files and the history disagree, if they do. */
  conflict?: WarbleError;
}

export function compareWithHistory(
  files: readonly MigrationFile[],
  history: readonly HistoryEntry[],
): MigrationStatus[] {
  const migrated = history.filter(({ state }) => state === 'MIGRATED');
  const latest = Math.max(0, ...migrated.map(({ version }) => version));
  const versions = [...new Set([...files, ...history].map(({ version }) => version))].sort((a, b) => a - b);
  return versions.map((version) => {
    const file = files.find((candidate) => candidate.version === version);
    const entry = history.find((candidate) => candidate.version === version);
    return {
      version,
      name: file?.name ?? entry?.name ?? '',
      state: entry?.state ?? 'PENDING',
      file,
      entry,
      conflict: findConflict(file, entry, latest),
    };
  });
}

function findConflict(
  file: MigrationFile | undefined,
  entry: HistoryEntry | undefined,
  latest: number,
): WarbleError | undefined {
  if (entry?.state !== 'MIGRATED') {
    if (!file || file.version > latest) return undefined;
    return new WarbleError(
      `${file.path} was never applied, but the later version ${latest} was.`,
      `Renumber it to come after version ${latest}.`,
    );
  }
  if (!file) {
    return new WarbleError(
      `Version ${entry.version} ("${entry.name}") was applied, but its file is missing.`,
      'Put the file back, or give --ksql the folder that has it. To undo it, add a migration that drops what it made.',
    );
  }
  if (file.checksum === entry.checksum || file.equivalentChecksums.includes(entry.checksum)) return undefined;
  return new WarbleError(
    `${file.path} was edited after it was applied.`,
    'Restore it and put the change in a new file ("warble migrate new"). On the embedded engine you can instead keep the edit and start a new data folder with --data.',
  );
}

/** The files still to apply, in order. Throws the first conflict. */
export function pendingMigrations(
  statuses: readonly MigrationStatus[],
  until = Number.POSITIVE_INFINITY,
): MigrationFile[] {
  for (const { conflict } of statuses) if (conflict) throw conflict;
  return statuses.flatMap(({ file, state, version }) =>
    file && state !== 'MIGRATED' && version <= until ? [file] : [],
  );
}
