import { Conv2d, Dropout, Lambda, type Layer, Module, ReLU, Sequential } from '@limpid/core/nn';
import { add, pad, type Tensor4D } from '@limpid/ops';

import { hasBias, normOf } from './norms.js';
import type { Settings } from './options.js';

const HALVINGS = 5;

/** The paper's F: from the features of a pair to `outputs` channels at a 32nd of their size. */
export class KernelExtractor extends Module {
  private readonly model: Sequential;

  constructor(features: number, outputs: number, settings: Settings['kernelExtractor']) {
    super();
    const { norm, useSharp, nBlocks } = settings;
    const bias = hasBias(norm);
    const widthAt = (level: number): number =>
      level === 0 ? features : Math.min(features * 2 ** level, outputs);

    this.model = new Sequential([
      new Lambda((x) => pad(x, 3, { mode: 'reflect' })),
      new Conv2d(useSharp ? 2 * features : features, features, 7, { padding: 0, bias }),
      normOf(norm, features),
      new ReLU(),
      ...Array.from({ length: HALVINGS }, (_, level) => [
        new Conv2d(widthAt(level), widthAt(level + 1), 3, { stride: 2, bias }),
        normOf(norm, widthAt(level + 1)),
        new ReLU(),
      ]).flat(),
      ...Array.from({ length: nBlocks }, () => new PaddedBlock(outputs, settings)),
    ]);
  }

  protected forward(features: Tensor4D): Tensor4D {
    return this.model.call(features);
  }
}

/** The residual block of Johnson et al. (2016). */
class PaddedBlock extends Module {
  private readonly convBlock: Sequential;

  constructor(width: number, { norm, paddingType, useDropout }: Settings['kernelExtractor']) {
    super();
    const bias = hasBias(norm);
    const convolution = (): Layer[] =>
      paddingType === 'zero'
        ? [new Conv2d(width, width, 3, { bias }), normOf(norm, width)]
        : [
            new Lambda((x) => pad(x, 1, { mode: paddingType })),
            new Conv2d(width, width, 3, { padding: 0, bias }),
            normOf(norm, width),
          ];

    this.convBlock = new Sequential([
      ...convolution(),
      new ReLU(),
      ...(useDropout ? [new Dropout(0.5)] : []),
      ...convolution(),
    ]);
  }

  protected forward(x: Tensor4D): Tensor4D {
    return add(x, this.convBlock.call(x));
  }
}
