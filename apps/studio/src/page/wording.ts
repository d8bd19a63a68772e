import type { StoredFile } from '../server/api.js';

const BYTES_PER_KILOBYTE = 1000;
const BYTES_PER_MEGABYTE = 1_000_000;

export function spellBytes(bytes: number): string {
  return bytes < BYTES_PER_MEGABYTE
    ? `${Math.ceil(bytes / BYTES_PER_KILOBYTE)} kB`
    : `${Number((bytes / BYTES_PER_MEGABYTE).toFixed(1))} MB`;
}

export function spellSize({ width, height }: Pick<StoredFile, 'width' | 'height'>): string {
  return `${width} × ${height}`;
}

export function spellCount(count: number): string {
  return count.toLocaleString('en');
}

/** An error's message with a capital, unless it starts with something like a file's name. */
export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
}
