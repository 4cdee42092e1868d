import { CHECKS, DOCTOR_SETTINGS, examine } from '../../doctor/index.js';
import { printableLine } from '../../export/control-characters.js';
import { JSON_OUTPUT } from '../../pipeline/settings.js';
import type { Command } from '../command.js';

const STATUS_WIDTH = 'warning  '.length;
const NAME_WIDTH = Math.max(...Object.keys(CHECKS).map((name) => name.length)) + 2;

export const command: Command = {
  settings: [JSON_OUTPUT, ...DOCTOR_SETTINGS],
  async run(context) {
    const { settings, print } = context;
    const findings = [];
    for await (const finding of examine(context)) {
      findings.push(finding);
      if (settings.get(JSON_OUTPUT)) continue;
      const { status, check, detail, remedy } = finding;
      print(status.padEnd(STATUS_WIDTH) + check.padEnd(NAME_WIDTH) + printableLine(detail));
      if (remedy) print(' '.repeat(STATUS_WIDTH + NAME_WIDTH) + printableLine(remedy));
    }
    if (settings.get(JSON_OUTPUT)) print(JSON.stringify(findings));
    return findings.some(({ status }) => status === 'failed') ? 1 : 0;
  },
};
