import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A private folder for what does not fit in memory. It is made on first use. */
export class TemporaryFolder {
  private folder: string | undefined;
  private files = 0;

  async newPath(): Promise<string> {
    this.folder ??= await mkdtemp(join(tmpdir(), 'warble-'));
    return join(this.folder, String(this.files++));
  }

  async remove(): Promise<void> {
    if (this.folder) await rm(this.folder, { recursive: true, force: true });
  }
}
