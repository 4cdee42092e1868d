import type { Setting } from '../common/setting.js';

/** A heading of `--help`, and the names of its flags. `x-*` stands for all that begin so. */
export type HelpGroups = Readonly<Record<string, string>>;

export const OTHER_FLAGS = 'Other';

/** The settings under each heading, in the order of `groups`. Each goes under the first that names it. */
export function groupSettings(
  settings: readonly Setting<unknown>[],
  groups: HelpGroups,
): [heading: string, setting: Setting<unknown>][] {
  const headings = new Map<Setting<unknown>, string>();
  for (const [heading, names] of Object.entries({ ...groups, [OTHER_FLAGS]: '*' })) {
    for (const wanted of names.split(' ')) {
      const isWanted = (name: string): boolean =>
        wanted.endsWith('*') ? name.startsWith(wanted.slice(0, -1)) : name === wanted;
      for (const setting of settings)
        if (isWanted(setting.name) && !headings.has(setting)) headings.set(setting, heading);
    }
  }
  return [...headings].map(([setting, heading]) => [heading, setting]);
}
