import type { PixelArray } from '@limpid/core/contracts';
import { allocateLike, framesOf, isClip } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

const MOST_FRAMES = 7;
const DRAWN = ['img', 'pred', 'gt'];

/** Draws each clip of a sample as a strip of its first frames. */
export const clipPainter = defineComponent({
  kind: 'painter',
  scope: 'limpid',
  name: 'ClipPainter',
  options: z.strictObject({}),

  create:
    () =>
    ({ arrays }) => {
      const present = DRAWN.filter((key) => key in arrays);
      return present.some((key) => isClip(arrays[key]))
        ? Object.fromEntries(present.map((key) => [key, strip(arrays[key])]))
        : undefined;
    },
});

function strip(clip: PixelArray): PixelArray {
  const frames = framesOf(clip).slice(0, MOST_FRAMES);
  const [height, width, channels] = frames[0].shape;
  const row = width * channels;
  const data = allocateLike(clip.data, frames.length * height * row);

  for (const [index, frame] of frames.entries()) {
    for (let y = 0; y < height; y++) {
      data.set(frame.data.subarray(y * row, (y + 1) * row), (y * frames.length + index) * row);
    }
  }
  return { shape: [height, frames.length * width, channels], data };
}
