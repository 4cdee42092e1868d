import type { Monitor } from '../common/monitor.js';
import type { Setting } from '../common/setting.js';
import type { Settings } from '../common/settings.js';
import type { HelpGroups } from './help-groups.js';

export interface CommandContext {
  args: string[];
  settings: Settings;
  /** `monitor.log` writes to standard error. */
  monitor: Monitor;
  /** Aborts on SIGINT or SIGTERM. */
  signal: AbortSignal;
  /** Writes one line of results to standard output. */
  print(line: string): void;
}

export interface Command {
  /** Such as `<file>` or `[text...]`. */
  arguments?: string;
  settings: readonly Setting<unknown>[];
  /** For a command with too many flags for one list. */
  helpGroups?: HelpGroups;
  /** Resolves to the exit code, or to nothing for 0. */
  run(context: CommandContext): Promise<number | undefined>;
}
