import type { Addon } from './addon.js';

const SMALLEST_BYTES = 256;

/** Sizes are rounded up to one of this many in each doubling, so that near sizes share buffers. */
const SIZES_PER_DOUBLING = 8;

/** An idle buffer of up to this many sizes larger serves before fresh memory does. */
const LARGER_SIZES = 2;

/** The pool may hold this much more than tensors have ever needed at once. */
const HEADROOM = 1.5;
const LEAST_LIMIT_BYTES = 32 * 2 ** 20;

/**
 * Reuses the memory of disposed tensors. Fresh memory costs a page fault and a clearing for each
 * page, which for a large activation takes about as long as the convolution that fills it.
 */
export class BufferPool {
  private readonly memory: Pick<Addon, 'allocate' | 'release'>;
  private readonly lent = new Set<ArrayBufferLike>();
  /** By size, with the size that was used longest ago first. */
  private readonly idle = new Map<number, ArrayBuffer[]>();
  private lentBytes = 0;
  private peakLentBytes = 0;
  private heldBytes = 0;

  constructor(memory: Pick<Addon, 'allocate' | 'release'>) {
    this.memory = memory;
  }

  /** An array with arbitrary contents. */
  take(length: number): Float32Array {
    const bytes = roundUp(length * Float32Array.BYTES_PER_ELEMENT);
    const buffer = this.reuse(bytes) ?? this.allocate(bytes);

    this.lent.add(buffer);
    this.lentBytes += buffer.byteLength;
    this.peakLentBytes = Math.max(this.peakLentBytes, this.lentBytes);
    return new Float32Array(buffer, 0, length);
  }

  /** Whether the array is a view of a buffer that is on loan. */
  owns(values: unknown): values is Float32Array<ArrayBuffer> {
    return ArrayBuffer.isView(values) && this.lent.has(values.buffer);
  }

  /** Takes an array back. One that did not come from the pool is left to the garbage collector. */
  give(values: unknown): void {
    if (!this.owns(values)) {
      return;
    }
    const { buffer } = values;
    const sameSize = this.idle.get(buffer.byteLength) ?? [];
    sameSize.push(buffer);
    this.idle.delete(buffer.byteLength);
    this.idle.set(buffer.byteLength, sameSize);

    this.lent.delete(buffer);
    this.lentBytes -= buffer.byteLength;
  }

  releaseIdle(): void {
    this.shrinkTo(0);
    this.peakLentBytes = this.lentBytes;
  }

  private reuse(bytes: number): ArrayBuffer | undefined {
    for (let step = 0, size = bytes; step <= LARGER_SIZES; step++, size = roundUp(size + 1)) {
      const buffer = this.idle.get(size)?.pop();
      if (buffer) {
        return buffer;
      }
    }
    return undefined;
  }

  private allocate(bytes: number): ArrayBuffer {
    const peak = Math.max(this.peakLentBytes, this.lentBytes + bytes);
    this.shrinkTo(Math.max(peak * HEADROOM, LEAST_LIMIT_BYTES) - bytes);

    const buffer = this.memory.allocate(bytes);
    this.heldBytes += bytes;
    return buffer;
  }

  private shrinkTo(limit: number): void {
    for (const [bytes, buffers] of this.idle) {
      while (this.heldBytes > limit && buffers.length > 0) {
        this.memory.release(buffers.shift() as ArrayBuffer);
        this.heldBytes -= bytes;
      }
    }
  }
}

function roundUp(bytes: number): number {
  const step = Math.max(SMALLEST_BYTES, 2 ** Math.floor(Math.log2(bytes)) / SIZES_PER_DOUBLING);
  return Math.max(Math.ceil(bytes / step), 1) * step;
}
