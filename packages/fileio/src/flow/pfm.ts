// A portable float map as the Freiburg datasets use it: a text header, then rows from the bottom
// up, with u, v and an idle third channel. The scale's sign gives the byte order.
import { LimpidError } from '../base/index.js';
import { asBuffer } from '../image/raster.js';
import { checkBody, FLOAT_BYTES, type FlowField, viewOf, withUnknownsMarked } from './field.js';

const CHANNELS = 3;
const PIXEL_BYTES = CHANNELS * FLOAT_BYTES;
const LONGEST_HEADER = 256;

/** Only one line end follows the scale, because the first float may begin with the same byte. */
const HEADER = /^PF\s+(\d+)\s+(\d+)\s+([-+]?[\d.]+(?:e[-+]?\d+)?) *\r?\n/i;

export function decodePfm(bytes: Uint8Array): FlowField {
  const text = asBuffer(bytes).toString('latin1', 0, LONGEST_HEADER);
  if (text.startsWith('Pf')) {
    throw new LimpidError('it is a pfm of one channel, such as a disparity map, and not flow');
  }
  const header = HEADER.exec(text);
  const [width, height, scale] = header?.slice(1).map(Number) ?? [];
  if (!header || !(Math.abs(scale) > 0)) {
    throw new LimpidError(
      'its header is damaged or truncated: "PF" must be followed by a width, a height and a scale other than 0',
    );
  }

  const body = bytes.subarray(header[0].length);
  checkBody(body, { width, height }, CHANNELS);

  const view = viewOf(body);
  const isLittleEndian = scale < 0;
  const data = new Float32Array(2 * width * height);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0, from = (height - 1 - y) * width * PIXEL_BYTES; x < width; x++) {
      data[to++] = view.getFloat32(from, isLittleEndian);
      data[to++] = view.getFloat32(from + FLOAT_BYTES, isLittleEndian);
      from += PIXEL_BYTES;
    }
  }
  return withUnknownsMarked({ width, height }, data);
}

/** An unknown vector is infinite, as in Middlebury's float maps. */
export function encodePfm({ width, height, data, valid }: FlowField): Uint8Array {
  const header = `PF\n${width} ${height}\n-1.0\n`;
  const bytes = Buffer.alloc(header.length + width * height * PIXEL_BYTES);
  bytes.write(header, 'latin1');

  const view = viewOf(bytes.subarray(header.length));
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0, to = (height - 1 - y) * width * PIXEL_BYTES; x < width; x++, pixel++) {
      const isUnknown = valid?.[pixel] === 0;
      view.setFloat32(to, isUnknown ? Infinity : data[2 * pixel], true);
      view.setFloat32(to + FLOAT_BYTES, isUnknown ? Infinity : data[2 * pixel + 1], true);
      to += PIXEL_BYTES;
    }
  }
  return bytes;
}
