import { formatCount } from '../common/format.js';
import type { Log, Monitor } from '../common/monitor.js';
import { SECOND } from '../common/time.js';
import { printableLines } from '../export/control-characters.js';

/** Standard error: messages, and a progress line below them. */
export class Terminal implements Log {
  private progressShown = false;

  info(message: string): void {
    this.clearProgress();
    // Messages may quote a post or a file, which must not be able to steer the terminal.
    process.stderr.write(`${printableLines(message)}\n`);
  }

  warn(message: string): void {
    this.info(`Warning: ${message}`);
  }

  error(message: string): void {
    this.info(`Error: ${message}`);
  }

  /** Shows a replay's progress until the returned function is called: in place on a terminal, and in lines elsewhere. */
  showProgress(monitor: Monitor): () => void {
    const { isTTY } = process.stderr;
    let last = '';
    const timer = setInterval(
      () => {
        const line = describeProgress(monitor);
        this.clearProgress();
        if (line && isTTY) {
          process.stderr.write(line);
          this.progressShown = true;
        } else if (line && line !== last) this.info(line);
        last = line;
      },
      isTTY ? 250 : 2 * SECOND,
    ).unref();
    return () => {
      clearInterval(timer);
      this.clearProgress();
    };
  }

  private clearProgress(): void {
    if (this.progressShown) process.stderr.write('\r\x1b[K');
    this.progressShown = false;
  }
}

function describeProgress({ progress, counts }: Monitor): string {
  if (!progress) return '';
  const percent = progress.fraction === null ? '' : ` ${Math.floor(progress.fraction * 100)}%`;
  return progress.phase === 'reading'
    ? `Reading${percent}: ${formatCount(counts.read)} posts found`
    : `Replaying${percent}: ${formatCount(counts.stored)} posts stored`;
}
