import { Conv2d, Module } from '@limpid/core/nn';
import { addScaled, mul, sigmoid, split, tanh, type Tensor4D, zeros } from '@limpid/ops';

import { PairBlend } from './pair-blend.js';

export interface LstmState {
  readonly hidden: Tensor4D;
  readonly cell: Tensor4D;
}

const GATES = 4;

/** One step of a convolutional LSTM that first aligns its state to the input (Xiang et al., 2020). */
export class DeformableLstm extends Module<[input: Tensor4D, state?: LstmState], LstmState> {
  private readonly gates: Conv2d;
  private readonly alignHidden: PairBlend;
  private readonly alignCell: PairBlend;

  constructor(features: number, groups: number) {
    super();
    this.gates = new Conv2d(2 * features, GATES * features, 3);
    this.alignHidden = new PairBlend(features, groups);
    this.alignCell = new PairBlend(features, groups);
  }

  protected forward(input: Tensor4D, state?: LstmState): LstmState {
    // The zeros of the first step are aligned too, which the weights have learnt to expect.
    const alignedHidden = this.alignHidden.call(input, state?.hidden ?? zeros(input.shape));
    const alignedCell = this.alignCell.call(input, state?.cell ?? zeros(input.shape));
    const [admit, retain, emit, candidate] = split(this.gates.call([input, alignedHidden]), GATES);

    const cell = addScaled(mul(sigmoid(retain), alignedCell), sigmoid(admit), tanh(candidate));
    return { hidden: mul(sigmoid(emit), tanh(cell)), cell };
  }

  protected override fields(): [string, unknown][] {
    return [
      ['cell_list.0.conv', this.gates],
      ['pcd_h', this.alignHidden],
      ['pcd_c', this.alignCell],
    ];
  }
}
