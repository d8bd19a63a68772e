import { chain, Conv2d, Module, Sequential } from '@limpid/core/nn';
import { concat, dispose, type Tensor4D } from '@limpid/ops';
import { ResidualBlock } from '@limpid/sr/networks';

import { LEAKY } from '../parts/leaky.js';
import { DeformableLstm, type LstmState } from './deformable-lstm.js';
import { PairBlend } from './pair-blend.js';
import { finish, type Steps } from './steps.js';

export interface PairEncoderOptions {
  readonly features: number;
  readonly groups: number;
  readonly frontBlocks: number;
  readonly backBlocks: number;
}

/** The first frame, a blend of the two, and the second. */
export const MOMENTS = 3;
const COLOURS = 3;

/** Turns two frames into features of their size: Zooming Slow-Mo without its head (Xiang et al., 2020). */
export class PairEncoder extends Module<[first: Tensor4D, second: Tensor4D]> {
  private readonly convFirst: Conv2d;
  private readonly featureExtraction: Sequential;
  private readonly blend: PairBlend;
  /** The same one runs in both directions. */
  private readonly lstm: DeformableLstm;
  private readonly merge: Conv2d;
  private readonly trunk: Sequential;

  constructor({ features, groups, frontBlocks, backBlocks }: PairEncoderOptions) {
    super();
    const block = (): ResidualBlock => new ResidualBlock(features);
    this.convFirst = new Conv2d(COLOURS, features, 3, LEAKY);
    this.featureExtraction = Sequential.repeat(frontBlocks, block);
    this.blend = new PairBlend(features, groups);
    this.lstm = new DeformableLstm(features, groups);
    this.merge = new Conv2d(2 * features, features, 1);
    this.trunk = Sequential.repeat(backBlocks, block);
  }

  /** What `call` gives: the features of each moment, joined along the channels. */
  *steps(first: Tensor4D, second: Tensor4D): Steps<Tensor4D> {
    const inputs: Tensor4D[] = [];
    const forward: LstmState[] = [];
    const backward: LstmState[] = [];
    const outputs: Tensor4D[] = [];

    try {
      const [start, end] = [first, second].map((frame) =>
        chain(frame, [this.convFirst, this.featureExtraction]),
      );
      inputs.push(start, this.blend.call(start, end), end);
      yield;

      for (let step = 0; step < MOMENTS; step++) {
        forward.push(this.lstm.call(inputs[step], forward.at(-1)));
        yield;
        backward.unshift(this.lstm.call(inputs[MOMENTS - 1 - step], backward.at(0)));
        yield;
      }

      for (const [moment, { hidden }] of forward.entries()) {
        const merge = (x: Tensor4D): Tensor4D => this.merge.call([x, backward[moment].hidden]);
        outputs.push(chain(hidden, [merge, this.trunk]));
        yield;
      }
      return concat(outputs);
    } finally {
      dispose(inputs, forward, backward, outputs);
    }
  }

  override fields(): [string, unknown][] {
    return [
      ['conv_first', this.convFirst],
      ['feature_extraction', this.featureExtraction],
      ...this.blend.fields(),
      ['ConvBLSTM.forward_net', this.lstm],
      ['ConvBLSTM.conv_1x1', this.merge],
      ['recon_trunk', this.trunk],
    ];
  }

  protected forward(first: Tensor4D, second: Tensor4D): Tensor4D {
    return finish(this.steps(first, second));
  }
}
