import { Conv2d, type Layer, LeakyReLU, Module, PReLU, ReLU, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, interpolate, pixelShuffle, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

const options = z
  .strictObject({
    numInCh: z.int().positive().default(3),
    numOutCh: z.int().positive().default(3),
    numFeat: z.int().positive().default(64),
    numConv: z.int().nonnegative().default(16),
    upscale: z.int().positive().default(4),
    actType: z.enum(['prelu', 'relu', 'leakyrelu']).default('prelu'),
  })
  .refine(({ numInCh, numOutCh }) => numInCh === numOutCh || numInCh === 1, {
    path: ['numOutCh'],
    error: 'must equal num_in_ch, because the input is added to the output',
  });

export type SRVGGNetCompactOptions = z.input<typeof options>;

/**
 * A plain stack of convolutions at the input's size, which learns what to add to a nearest-neighbour
 * enlargement. It is the small network of Real-ESRGAN (Wang et al., 2021).
 */
export class SRVGGNetCompact extends Module {
  private readonly body: Sequential;
  private readonly upscale: number;

  constructor(given: SRVGGNetCompactOptions = {}) {
    super();
    const { numInCh, numOutCh, numFeat, numConv, upscale, actType } = options.parse(given);
    const activation = {
      prelu: () => new PReLU(numFeat),
      relu: () => new ReLU(),
      leakyrelu: () => new LeakyReLU(0.1),
    }[actType];

    const layers: Layer[] = [new Conv2d(numInCh, numFeat, 3), activation()];
    for (let index = 0; index < numConv; index++) {
      layers.push(new Conv2d(numFeat, numFeat, 3), activation());
    }
    layers.push(new Conv2d(numFeat, numOutCh * upscale ** 2, 3));

    this.body = new Sequential(layers);
    this.upscale = upscale;
  }

  protected forward(x: Tensor4D): Tensor4D {
    const detail = pixelShuffle(this.body.call(x), this.upscale);
    return add(detail, interpolate(x, { scale: this.upscale, mode: 'nearest' }));
  }
}

export const srvggNetCompact = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'SRVGGNetCompact',
  options,
  create: (given) => new SRVGGNetCompact(given),
});
