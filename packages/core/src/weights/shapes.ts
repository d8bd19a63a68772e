import { formatShape, mismatchError, wrongShape } from './mismatch.js';
import type { StoredState } from './normalise.js';

/** A state dict as an architecture measures it. What is missing or misshapen is a user's error. */
export class Shapes {
  private readonly tensors: StoredState;
  private readonly source: string;
  private readonly network: string;

  constructor(tensors: StoredState, source: string, network: string) {
    this.tensors = tensors;
    this.source = source;
    this.network = network;
  }

  keys(): string[] {
    return [...this.tensors.keys()];
  }

  has(key: string): boolean {
    return this.tensors.has(key);
  }

  rankOf(key: string): number | undefined {
    return this.tensors.get(key)?.shape.length;
  }

  /** The shape of a weight that must be there, with this many axes and none of them empty. */
  of(key: string, rank: number): readonly number[] {
    const shape = this.tensors.get(key)?.shape;
    if (!shape) {
      throw mismatchError(this.source, this.network, { missing: [key] });
    }
    if (shape.length !== rank || shape.includes(0)) {
      this.refuse(key, `a tensor with ${rank} axes`);
    }
    return shape;
  }

  /**
   * Insists on a shape. Doing so for the largest weight of every block, before the network is built,
   * keeps a small file from asking for a vast network.
   */
  expect(key: string, shape: readonly number[]): void {
    if (this.of(key, shape.length).some((size, axis) => size !== shape[axis])) {
      this.refuse(key, formatShape(shape));
    }
  }

  /** One more than the highest number after `list`, as `body` has in `body.22.rdb1`. */
  lengthOf(list: string): number {
    let length = 0;
    for (const key of this.tensors.keys()) {
      const index = key.startsWith(`${list}.`) ? parseInt(key.slice(list.length + 1), 10) : NaN;
      length = index >= length ? index + 1 : length;
    }
    return length;
  }

  /** Reports that the weight at `key` is not the `wanted` one. */
  refuse(key: string, wanted: string): never {
    const mismatched = [wrongShape(key, this.tensors.get(key)?.shape ?? [], wanted)];
    throw mismatchError(this.source, this.network, { mismatched });
  }
}
