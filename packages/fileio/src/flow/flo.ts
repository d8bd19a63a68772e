// Middlebury's .flo: "PIEH", the width and the height, then u and v of each pixel. Little-endian.
import { LimpidError } from '../base/index.js';
import { checkBody, FLOAT_BYTES, type FlowField, viewOf, withUnknownsMarked } from './field.js';

export const FLO_SIGNATURE = 'PIEH';

const WIDTH_AT = 4;
const HEIGHT_AT = 8;
const HEADER_BYTES = 12;
/** What Middlebury's own writer stores for a vector that is not known. */
const UNKNOWN = 1e10;

export function decodeFlo(bytes: Uint8Array): FlowField {
  if (bytes.length < HEADER_BYTES) {
    throw new LimpidError('it is truncated: its header is cut short. Download or copy it again.');
  }
  const view = viewOf(bytes);
  const size = { width: view.getInt32(WIDTH_AT, true), height: view.getInt32(HEIGHT_AT, true) };
  checkBody(bytes.subarray(HEADER_BYTES), size, 2);

  const data = new Float32Array(2 * size.width * size.height);
  for (let index = 0; index < data.length; index++) {
    data[index] = view.getFloat32(HEADER_BYTES + index * FLOAT_BYTES, true);
  }
  return withUnknownsMarked(size, data);
}

export function encodeFlo({ width, height, data, valid }: FlowField): Uint8Array {
  const bytes = Buffer.alloc(HEADER_BYTES + data.length * FLOAT_BYTES);
  bytes.write(FLO_SIGNATURE, 'latin1');
  bytes.writeInt32LE(width, WIDTH_AT);
  bytes.writeInt32LE(height, HEIGHT_AT);

  const view = viewOf(bytes);
  for (let index = 0; index < data.length; index++) {
    const value = valid?.[index >> 1] === 0 ? UNKNOWN : data[index];
    view.setFloat32(HEADER_BYTES + index * FLOAT_BYTES, value, true);
  }
  return bytes;
}
