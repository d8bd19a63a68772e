import { FormatError } from './format-error.js';

/** Containers inside containers. Real files stay under 20. */
export const MAX_DEPTH = 100;

/** NumPy's own limit. */
export const MAX_RANK = 64;

/** The longest typed array of Node.js 20. */
export const MAX_BYTES = 2 ** 32 - 1;

const FREE_COPY_BYTES = 64 * 2 ** 20;
const COPIES_PER_FILE_BYTE = 8;

/**
 * Bounds what one file can make us allocate beyond its own bytes. Without it, a stride of zero or a
 * thousand references to one buffer would turn a few bytes into gigabytes.
 */
export class CopyBudget {
  private readonly total: number;
  private spent = 0;

  constructor(fileBytes: number) {
    this.total = Math.min(FREE_COPY_BYTES + COPIES_PER_FILE_BYTE * fileBytes, MAX_BYTES);
  }

  /** Call before allocating. */
  spend(bytes: number): void {
    this.spent += bytes;
    if (this.spent > this.total) {
      throw new FormatError(
        `it declares ${this.spent} bytes of data, over the limit of ${this.total} for a file ` +
          'of its size. If it is sound, save its arrays as contiguous copies.',
      );
    }
  }
}
