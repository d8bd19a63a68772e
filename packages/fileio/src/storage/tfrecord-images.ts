import { listSome } from '../base/index.js';
import { type Channels, Image } from '../image/index.js';
import { FormatError, naming } from '../serialization/format-error.js';
import { parseExample } from '../serialization/tf-example.js';
import { readTfRecords } from '../serialization/tfrecord.js';

const RANK = 3;
const CHANNEL_COUNTS = [1, 3];

/**
 * The images of a `.tfrecords` file whose examples hold bare 8-bit pixels in `data`, and their
 * `shape`. FFHQ's have the channels first, and CelebA-HQ's from Glow have them last. Each comes
 * with how far into the file it ends.
 */
export async function* readTfRecordImages(
  path: string,
): AsyncGenerator<{ image: Image; end: number }, void, void> {
  let count = 0;
  for await (const { bytes, end } of readTfRecords(path)) {
    count += 1;
    yield { image: naming(`${path}, record ${count}`, () => imageOf(bytes)), end };
  }
}

function imageOf(example: Uint8Array): Image {
  const features = parseExample(example);
  const shape = features.get('shape')?.integers(RANK + 1);
  const pixels = features.get('data')?.strings[0];
  if (!shape || !pixels) {
    const names = listSome([...features.keys()].map((name) => JSON.stringify(name))) || 'none';
    throw new FormatError(
      `expected the features "shape" and "data" that FFHQ's files have, and found ${names}.`,
    );
  }

  const isPlanar = CHANNEL_COUNTS.includes(shape[0]);
  const [channels, height, width] = isPlanar ? shape : [shape[2], shape[0], shape[1]];
  const area = height * width;
  const isImage = shape.length === RANK && CHANNEL_COUNTS.includes(channels) && area > 0;
  if (!isImage || area * channels !== pixels.length) {
    throw new FormatError(
      `${pixels.length} bytes of shape [${shape.join(', ')}] are not a grey or RGB image of 8 bits.`,
    );
  }

  const data = new Uint8Array(pixels);
  for (let c = 0; isPlanar && c < channels; c++) {
    for (let i = 0; i < area; i++) {
      data[i * channels + c] = pixels[c * area + i];
    }
  }
  return new Image({ width, height, channels: channels as Channels, data });
}
