import { formatDuration } from './output.js';

const BAR_CELLS = 24;
const TERMINAL_INTERVAL_MS = 100;
const LOG_INTERVAL_MS = 10_000;

export interface ProgressStream {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

export interface ProgressOptions {
  /** Work finished before this process began, which must not count towards its speed. */
  readonly alreadyDone?: number;
  readonly stream?: ProgressStream;
}

/**
 * Progress and time left, on standard error. A terminal gets one line that is redrawn; a log file
 * gets a plain line every ten seconds, so quick work leaves nothing in it.
 */
export class ProgressBar {
  private readonly label: string;
  private readonly alreadyDone: number;
  private readonly stream: ProgressStream;
  private readonly startedAt = performance.now();
  private drawnAt: number;

  constructor(label: string, { alreadyDone = 0, stream = process.stderr }: ProgressOptions = {}) {
    this.label = label;
    this.alreadyDone = alreadyDone;
    this.stream = stream;
    this.drawnAt = stream.isTTY ? -Infinity : this.startedAt;
  }

  /** `done` may be a fraction. `detail` follows the time left, such as the current file's name. */
  update(done: number, total: number, detail = ''): void {
    const now = performance.now();
    if (now - this.drawnAt < (this.stream.isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS)) {
      return;
    }
    this.drawnAt = now;

    const share = total > 0 ? Math.min(1, Math.max(0, done / total)) : 1;
    const speed = (done - this.alreadyDone) / ((now - this.startedAt) / 1000);
    const timeLeft = speed > 0 ? `ETA ${formatDuration(Math.max(0, total - done) / speed)}` : '';
    // File names may hold line breaks and escape codes, which would break the line.
    const status = [`${Math.floor(share * 100)}%`, timeLeft, detail.replace(/\p{Cc}/gu, ' ')]
      .filter((part) => part !== '')
      .join('  ');

    if (this.stream.isTTY) {
      const bar = '#'.repeat(Math.floor(share * BAR_CELLS)).padEnd(BAR_CELLS, '-');
      this.redraw(`${this.label} [${bar}] ${status}`);
    } else {
      this.stream.write(`${this.label} ${status}\n`);
    }
  }

  /** Erases the bar. The next update draws it again. */
  clear(): void {
    if (this.stream.isTTY) {
      this.redraw('');
    }
  }

  private redraw(line: string): void {
    // With wrapping off, a line of any width stays on the row that the next redraw erases.
    this.stream.write(`\r\x1b[K\x1b[?7l${line}\x1b[?7h`);
  }
}
