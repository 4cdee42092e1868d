import { readMigrations } from '../../migrations/files.js';
import { DEFINE, KSQL } from '../../pipeline/settings.js';
import { migrationPlan } from '../../pipeline/workspace.js';
import { runCaseFiles } from '../../sql-cases/run-cases.js';
import type { Command } from '../command.js';

export const command: Command = {
  arguments: '<file...>',
  settings: [KSQL, DEFINE],
  async run({ args, settings, signal, print }) {
    const { folder, variables } = migrationPlan(settings);
    const { passed, failed, skipped } = await runCaseFiles(
      args,
      { files: () => readMigrations(folder), variables },
      print,
      signal,
    );
    print(`${passed} passed, ${failed} failed, ${skipped} skipped`);
    return failed > 0 || signal.aborted ? 1 : 0;
  },
};
