import { imresize } from '@limpid/core/pixels';

import type { ArrayAdapter } from '../adapter.js';
import { toPixels, toPlanes } from '../pixel-layout.js';

const resize: ArrayAdapter = {
  source: 'XPixelGroup/BasicSR',
  type: 'imresize',
  compute: ({ img }, { args }) => ({
    output: toPlanes(
      imresize(toPixels(img, 1), args.scale as number, { antialias: args.antialiasing as boolean }),
    ),
  }),
};

export const pixelAdapters = [resize];
