import { Conv2d, type Layer, PixelShuffle, Sequential } from '@limpid/core/nn';

import { DoublingConv, shuffleUpsampler } from '../upsamplers.js';
import { type Options, scaleOf } from './options.js';

/** Whatever the width of the body. */
export const HEAD_FEATURES = 64;

/** The layers that turn SwinIR's features into an image, in order and under their keys. */
export function createHead(options: Options): Record<string, Layer> {
  const { embedDim, inChans } = options;
  const scale = scaleOf(options);
  // Upstream leaves this one slope at PyTorch's default.
  const narrowing = (): Layer =>
    new Conv2d(embedDim, HEAD_FEATURES, 3, { activation: { slope: 0.01 } });

  switch (options.upsampler) {
    case 'pixelshuffle':
      return {
        'conv_before_upsample.0': narrowing(),
        upsample: shuffleUpsampler(HEAD_FEATURES, scale),
        conv_last: new Conv2d(HEAD_FEATURES, inChans, 3),
      };
    case 'pixelshuffledirect':
      return {
        upsample: new Sequential([
          new Conv2d(embedDim, inChans * scale ** 2, 3),
          new PixelShuffle(scale),
        ]),
      };
    case 'nearest+conv':
      return {
        'conv_before_upsample.0': narrowing(),
        conv_up1: new DoublingConv(HEAD_FEATURES),
        ...(scale === 4 && { conv_up2: new DoublingConv(HEAD_FEATURES) }),
        conv_hr: new Conv2d(HEAD_FEATURES, HEAD_FEATURES, 3, { activation: { slope: 0.2 } }),
        conv_last: new Conv2d(HEAD_FEATURES, inChans, 3),
      };
    case '':
      return { conv_last: new Conv2d(embedDim, inChans, 3) };
  }
}
