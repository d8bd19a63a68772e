// KITTI's PNG of 16 bits: red and green hold u and v in fixed point, and blue is 1 where they are known.
import { LimpidError } from '../base/index.js';
import { Image } from '../image/index.js';
import { asBuffer } from '../image/raster.js';
import { decodeWithSharp } from '../image/sharp-decoder.js';
import type { FlowField } from './field.js';

const CHANNELS = 3;
const STEPS_A_PIXEL = 64;
const ZERO = 2 ** 15;
const HIGHEST = 2 ** 16 - 1;

export async function decodeKitti(bytes: Uint8Array): Promise<FlowField> {
  const { width, height, channels, data: samples } = await decodeWithSharp(asBuffer(bytes), 'png');
  if (!(samples instanceof Uint16Array) || channels !== CHANNELS) {
    throw new LimpidError(
      "it is a picture, not flow: a png in KITTI's format has three channels of 16 bits",
    );
  }

  const data = new Float32Array(2 * width * height);
  const valid = new Uint8Array(width * height);
  for (let pixel = 0, from = 0; pixel < valid.length; pixel++, from += CHANNELS) {
    if (samples[from + 2] > 0) {
      valid[pixel] = 1;
      data[2 * pixel] = (samples[from] - ZERO) / STEPS_A_PIXEL;
      data[2 * pixel + 1] = (samples[from + 1] - ZERO) / STEPS_A_PIXEL;
    }
  }
  return { width, height, data, valid };
}

export function encodeKitti({ width, height, data, valid }: FlowField): Promise<Uint8Array> {
  const samples = new Uint16Array(width * height * CHANNELS);

  for (let pixel = 0, to = 0; to < samples.length; pixel++, to += CHANNELS) {
    if (valid?.[pixel] === 0) {
      continue;
    }
    const red = Math.round(data[2 * pixel] * STEPS_A_PIXEL) + ZERO;
    const green = Math.round(data[2 * pixel + 1] * STEPS_A_PIXEL) + ZERO;
    if (!(Math.min(red, green) >= 0 && Math.max(red, green) <= HIGHEST)) {
      throw new LimpidError(
        `KITTI's format holds flow from -512 to 511.98, and pixel (${pixel % width}, ` +
          `${Math.floor(pixel / width)}) has (${data[2 * pixel]}, ${data[2 * pixel + 1]}). Save it as .flo.`,
      );
    }
    samples[to] = red;
    samples[to + 1] = green;
    samples[to + 2] = 1;
  }
  return new Image({ width, height, channels: CHANNELS, data: samples }).encode('png');
}
