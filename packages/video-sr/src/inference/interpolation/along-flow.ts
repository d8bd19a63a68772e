import { bleedColours } from '@limpid/core/inference';
import { allocateRaster, Image } from '@limpid/fileio/image';
import type { FlowEstimator } from '@limpid/flow';
import type { Upscaler } from '@limpid/sr';

import type { Pass } from '../pass.js';
import type { DrawInterval } from '../retiming.js';
import { compose } from './compose.js';
import { momentAt, type Motion, weighMotion } from './motion.js';

/** Flow is found on a smaller copy of a frame with more pixels than this, to bound time and memory. */
const PIXELS_FOR_FLOW = 960 * 540;

/**
 * Draws between two frames by moving both along the flow. The frames are enlarged first, so the
 * upscaler runs once a frame however many are drawn, and its detail moves with the picture.
 */
export function drawnAlongFlow(estimator: FlowEstimator, upscaler: Upscaler): DrawInterval {
  // Each frame ends one interval and starts the next.
  const enlarged = new Map<Image, Image>();
  let known: { first: Image; second: Image; motions: readonly Motion[] } | undefined;

  const enlarge = async (image: Image, { scale, tile, signal }: Pass): Promise<Image> => {
    const result =
      enlarged.get(image) ??
      (scale === 1 ? image : await upscaler.run(image, { scale, tile, signal }));
    enlarged.set(image, result);
    return result;
  };

  return async function* ({ first, second, times, progress: [from, to] }, pass) {
    enlarged.forEach((_, image) => image !== first && image !== second && enlarged.delete(image));

    for (const [index, time] of times.entries()) {
      if (Number.isInteger(time)) {
        yield await enlarge(time === 0 ? first : second, pass);
      } else {
        if (known?.first !== first || known.second !== second) {
          known = { first, second, motions: await findMotions(estimator, [first, second], pass) };
        }
        const images = [await enlarge(first, pass), await enlarge(second, pass)];
        yield await compose(images.map(visible), momentAt(known.motions, time), pass.signal);
      }
      pass.onProgress(from + ((to - from) * (index + 1)) / times.length);
    }
  };
}

/** From the first frame to the second, and back. */
async function findMotions(
  estimator: FlowEstimator,
  pair: readonly Image[],
  { signal }: Pass,
): Promise<Motion[]> {
  const [first, second] = pair.map((image) => shrink(visible(image)));
  const between = async (from: Image, to: Image): Promise<Motion> =>
    weighMotion(await estimator.run(from, to, { signal }), from, to);
  return [await between(first, second), await between(second, first)];
}

function visible(image: Image): Image {
  return image.hasAlpha ? bleedColours(image, false) : image;
}

/** Each pixel is the mean of a square of them. */
function shrink(image: Image): Image {
  const factor = Math.ceil(Math.sqrt((image.width * image.height) / PIXELS_FOR_FLOW));
  if (factor === 1) {
    return image;
  }

  const { channels, data } = image;
  const [width, height] = [image.width, image.height].map((side) => Math.ceil(side / factor));
  const small = allocateRaster({ width, height }, channels, image.depth);
  for (let y = 0, to = 0; y < height; y++) {
    const top = Math.floor((y * image.height) / height);
    const bottom = Math.ceil(((y + 1) * image.height) / height);
    for (let x = 0; x < width; x++) {
      const left = Math.floor((x * image.width) / width);
      const right = Math.ceil(((x + 1) * image.width) / width);
      for (let channel = 0; channel < channels; channel++) {
        let sum = 0;
        for (let row = top; row < bottom; row++) {
          for (let column = left; column < right; column++) {
            sum += data[(row * image.width + column) * channels + channel];
          }
        }
        small.data[to++] = sum / ((bottom - top) * (right - left)) + 0.5;
      }
    }
  }
  return new Image(small);
}
