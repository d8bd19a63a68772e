import { LimpidError } from '../base/index.js';
import { checkDeclaredSize, type Size } from '../image/raster.js';

/** How far each pixel of one frame moves in the next, with rows from the top. */
export interface FlowField {
  readonly width: number;
  readonly height: number;
  /** For each pixel u, to the right, and then v, downwards, in pixels. */
  readonly data: Float32Array;
  /** For each pixel 1 where its flow is known and 0 where not. Without it, all are known. */
  readonly valid?: Uint8Array;
}

/** Middlebury's files mark an unknown vector by a component of at least this size. */
const UNKNOWN_FROM = 1e9;

export const FLOAT_BYTES = 4;

/** Throws where the arrays of a field do not fit its size. */
export function checkFlowField({ width, height, data, valid }: FlowField): void {
  const size = `${width} × ${height}`;
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) {
    throw new LimpidError(`a flow field needs a positive whole size, not ${size}`);
  }
  if (data.length !== 2 * width * height) {
    throw new LimpidError(
      `a flow field of ${size} needs ${2 * width * height} values, not ${data.length}`,
    );
  }
  if (valid && valid.length !== width * height) {
    throw new LimpidError(
      `a flow field of ${size} needs ${width * height} valid flags, not ${valid.length}`,
    );
  }
}

/** Checks that the floats after a header are as many as it declares. */
export function checkBody(body: Uint8Array, size: Size, channels: number): void {
  checkDeclaredSize(size);
  const needed = size.width * size.height * channels * FLOAT_BYTES;
  if (body.length !== needed) {
    const fault = body.length < needed ? 'truncated' : 'damaged';
    throw new LimpidError(
      `it is ${fault}: ${size.width} × ${size.height} vectors take ${needed} bytes, and it has ` +
        `${body.length}. Download or copy it again.`,
    );
  }
}

/** Zeroes the vectors that are huge or not a number, in place, and flags them as unknown. */
export function withUnknownsMarked({ width, height }: Size, data: Float32Array): FlowField {
  let valid: Uint8Array | undefined;
  for (let at = 0; at < data.length; at += 2) {
    if (!(Math.abs(data[at]) < UNKNOWN_FROM && Math.abs(data[at + 1]) < UNKNOWN_FROM)) {
      valid ??= new Uint8Array(width * height).fill(1);
      valid[at / 2] = 0;
      data[at] = 0;
      data[at + 1] = 0;
    }
  }
  return { width, height, data, ...(valid && { valid }) };
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
