import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { dispose, relu, reshape, split, tanh, type Tensor4D, tidy, zeros } from '@limpid/ops';

import { checkSides } from '../coarse-to-fine.js';
import {
  type EstimateOptions,
  type FlowEstimate,
  FlowNetwork,
  type InputConvention,
  type Predictions,
  runToEnd,
  type Stages,
} from '../flow-network.js';
import { type Guess, RaftDecoder, type Scene } from './decoder.js';
import { RaftEncoder, STRIDE } from './encoder.js';
import { options, type RAFTOptions } from './options.js';

/**
 * Recurrent all-pairs field transforms (Teed and Deng, 2020): it correlates every pixel with every
 * other, and a recurrent unit refines one flow field by looking that up. With a `GMADecoder` it is
 * GMA (Jiang et al., 2021).
 */
export class RAFT extends FlowNetwork {
  override readonly isIterative = true;
  convention: InputConvention;
  private readonly encoder: RaftEncoder;
  private readonly decoder: RaftDecoder;
  private readonly context: RaftEncoder;
  private readonly contextWidths: readonly [hidden: number, context: number];
  private readonly iters: { readonly train: number; readonly test: number };

  constructor(given: RAFTOptions = {}) {
    super();
    const { encoder, decoder, cxtEncoder, hChannels, cxtChannels, testCfg, channelOrder } =
      options.parse(given);
    this.encoder = new RaftEncoder(encoder);
    this.decoder = new RaftDecoder(decoder, hChannels, cxtChannels);
    this.context = new RaftEncoder(cxtEncoder);
    this.contextWidths = [hChannels, cxtChannels];
    this.iters = { train: decoder.iters, test: testCfg.iters ?? decoder.iters };

    this.convention = {
      channelOrder,
      range: [-1, 1],
      sizing: 'pad',
      sizeMultiple: STRIDE,
      // The coarsest level of the pyramid needs a pixel, and instance normalisation needs several.
      smallestSide: STRIDE * Math.max(2, 2 ** (decoder.numLevels - 1)),
    };
  }

  predictAll(first: Tensor4D, second: Tensor4D): Predictions {
    const guesses = this.refine(first, second, this.iters.train);
    return { kind: 'sequence', flows: Array.from(guesses, (each) => this.decoder.upsample(each)) };
  }

  override *stages(first: Tensor4D, second: Tensor4D, options: EstimateOptions = {}): Stages {
    const { iters: total = this.iters.test } = options;
    let done = 0;
    yield { done, total };

    for (const guess of this.refine(first, second, total)) {
      if (++done === total) {
        // The reshape is a second handle, which outlives the guess.
        const coarseFlow = reshape(guess.flow, guess.flow.shape);
        return { flow: this.decoder.upsample(guess), coarseFlow };
      }
      yield { done, total };
    }
    throw new RangeError(`RAFT needs a whole number of iterations above zero, not ${total}`);
  }

  protected forward(first: Tensor4D, second: Tensor4D, options?: EstimateOptions): FlowEstimate {
    return runToEnd(this.stages(first, second, options));
  }

  /** The guess after each iteration. Each is freed once the next is asked for. */
  private *refine(first: Tensor4D, second: Tensor4D, iters: number): Generator<Guess> {
    const { scene, start } = tidy(() => this.encode(first, second));
    let guess = start;
    try {
      for (let done = 0; done < iters; done++) {
        const previous = guess;
        guess = this.decoder.call(scene, previous);
        dispose(previous);
        yield guess;
      }
    } finally {
      dispose(scene, guess);
    }
  }

  private encode(first: Tensor4D, second: Tensor4D): { scene: Scene; start: Guess } {
    this.checkSize(first);
    const [hidden, context] = split(this.context.call(first), this.contextWidths);
    const [batch, height, width] = hidden.shape;
    return {
      scene: this.decoder.survey(
        this.encoder.call(first),
        this.encoder.call(second),
        relu(context),
      ),
      start: { hidden: tanh(hidden), flow: zeros([batch, height, width, 2]) },
    };
  }

  private checkSize(frames: Tensor4D): void {
    const [, height, width] = frames.shape;
    const { smallestSide } = this.convention;
    checkSides(frames, STRIDE);
    if (Math.min(height, width) < smallestSide) {
      throw new LimpidError(
        `RAFT needs sides of at least ${smallestSide} pixels, not ${width}×${height}. ` +
          'Use larger frames, or fewer num_levels.',
      );
    }
  }
}

export const raft = defineComponent({
  kind: 'network',
  scope: 'mmflow',
  name: 'RAFT',
  options,
  create: (given) => new RAFT(given),
});
