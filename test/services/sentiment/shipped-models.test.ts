import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../../../src/common/paths.js';
import { warbleJson } from '../../support/cli.js';
import { tempFolder } from '../../support/fixtures.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';
import { run } from '../support/install.js';

// These need no service, but are too slow for `npm test`.
describeWithShared('training on the real data', () => {
  it('rebuilds the shipped models, byte for byte', async () => {
    const folder = tempFolder();
    await run(process.execPath, [packagePath('scripts/build-models.mjs'), sharedPath('data/labelled'), folder]);
    for (const name of ['naive-bayes.model', 'linear.model']) {
      expect(readFileSync(join(folder, name)).equals(readFileSync(packagePath(`models/${name}`))), name).toBe(true);
    }
  });

  it('gives the classic recipe an AUC above 0.57', async () => {
    const file = sharedPath('data/labelled/sentiment140-part.csv');
    expect((await warbleJson(['train', file, '--recipe', 'classic', '--json'])).auc).toBeGreaterThan(0.57);
  });
});
