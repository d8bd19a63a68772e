import { mul, type Tensor4D } from '@limpid/ops';
import type { z } from 'zod';

import {
  checkSides,
  defineNetwork,
  multipleOf,
  resizeTo,
  resizingConvention,
} from '../coarse-to-fine.js';
import {
  type EstimateOptions,
  type FlowEstimate,
  FlowNetwork,
  type InputConvention,
  type Predictions,
} from '../flow-network.js';
import type { ByLevel } from '../parts/levels.js';
import { within } from '../parts/options.js';
import { FRAME, type PyramidEncoder } from '../parts/pyramid-encoder.js';
import { createPwcEncoder } from '../pwc-net/encoder.js';
import { initialiser } from './blocks.js';
import { IRRPWCDecoder } from './decoder.js';
import { irrPwcOptions } from './options.js';

/** Iterative residual refinement of flow and occlusion, both ways (Hur and Roth, 2019). */
export class IRRPWC extends FlowNetwork {
  convention: InputConvention;
  private readonly encoder: PyramidEncoder;
  private readonly decoder: IRRPWCDecoder;

  constructor(given: z.input<typeof irrPwcOptions> = {}) {
    super();
    const { encoder, decoder } = irrPwcOptions.parse(given);
    this.encoder = createPwcEncoder(encoder, initialiser);
    const shapes = { level0: FRAME, ...this.encoder.shapes };
    this.decoder = within('decoder', () => new IRRPWCDecoder(decoder, shapes));
    this.convention = resizingConvention(this.decoder.decoding);
  }

  predictAll(first: Tensor4D, second: Tensor4D): Predictions {
    const [forward, backward] = this.decoder.call(this.encode(first), this.encode(second));
    return {
      kind: 'pyramid',
      flowDiv: this.decoder.decoding.flowDiv,
      ...forward,
      backwardFlow: backward.flow,
      backwardOcclusion: backward.occlusion,
    };
  }

  protected forward(first: Tensor4D, second: Tensor4D, options?: EstimateOptions): FlowEstimate {
    const { levels, flowDiv } = this.decoder.decoding;
    const toPixels = (flow: Tensor4D): Tensor4D => resizeTo(mul(flow, flowDiv), first);
    const [own, other] = [this.encode(first), this.encode(second)];
    if (options?.flowOnly) {
      return { flow: toPixels(this.decoder.flowAlone(own, other)) };
    }

    const finest = (pyramid: ByLevel<Tensor4D[]>): Tensor4D => pyramid[levels.at(-1)!].at(-1)!;
    const [forward, backward] = this.decoder.call(own, other);
    return {
      flow: toPixels(finest(forward.flow)),
      backwardFlow: toPixels(finest(backward.flow)),
      occlusion: resizeTo(finest(forward.occlusion), first),
      backwardOcclusion: resizeTo(finest(backward.occlusion), first),
    };
  }

  private encode(frame: Tensor4D): ByLevel {
    const { decoding } = this.decoder;
    checkSides(frame, multipleOf(decoding));
    return { level0: frame, ...this.encoder.call(frame, decoding.levels) };
  }
}

export const irrPwc = defineNetwork('IRRPWC', irrPwcOptions, (given) => new IRRPWC(given));
