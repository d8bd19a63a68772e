const ERASE_LINE = '\r\x1b[K';

/** Writes a command's result to standard output: `value` with `--json`, and otherwise `text`. */
export function printResult({ json }: { json?: boolean }, value: unknown, text: string): void {
  const output = json ? JSON.stringify(value, spellNonFinite, 2) : text;
  if (output !== '') {
    process.stdout.write(`${output}\n`);
  }
}

/** Writes a line to standard error, in place of a progress bar if one is showing. */
export function printNotice(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? ERASE_LINE : ''}${message}\n`);
}

/** Sets rows in columns, two spaces apart. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }

  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  return lines.map((cells) => cells.join('  ').trimEnd()).join('\n');
}

/** A length of time as `0:07`, `12:34` or `1:02:03`. */
export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  const hours = Math.floor(whole / 3600);
  const minutes = Math.floor(whole / 60) % 60;
  const twoDigits = (part: number): string => String(part).padStart(2, '0');

  return `${hours > 0 ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}

/** JSON would turn the infinite PSNR of two equal images into `null`. */
function spellNonFinite(_key: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
}
