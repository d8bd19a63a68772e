import type { PixelArray } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import type { FlowField } from '@limpid/fileio/flow';

/** A mask that has been resampled counts where it is nearer 1 than 0. */
export const VALID_FROM = 0.5;

/** A view of a sample's flow, of shape [height, width, 2], with its mask if it has one. */
export function toFlowField({ shape, data }: PixelArray, mask?: PixelArray): FlowField {
  const [height, width, channels] = shape;
  if (!(data instanceof Float32Array) || shape.length !== 3 || channels !== 2) {
    throw new LimpidError(
      `flow must be floats of shape [height, width, 2], not a ${data.constructor.name} of [${shape.join(', ')}]`,
    );
  }
  if (!mask) {
    return { width, height, data };
  }

  const valid = new Uint8Array(mask.data.length);
  for (let pixel = 0; pixel < valid.length; pixel++) {
    valid[pixel] = mask.data[pixel] >= VALID_FROM ? 1 : 0;
  }
  return { width, height, data, valid };
}

/** A view of a field's vectors. */
export function toFlowArray({ width, height, data }: FlowField): PixelArray {
  return { shape: [height, width, 2], data };
}
