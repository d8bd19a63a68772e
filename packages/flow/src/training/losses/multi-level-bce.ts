import { defineComponent } from '@limpid/core/registry';
import {
  adaptiveAvgPool2d,
  add,
  div,
  log,
  mul,
  sigmoid,
  sub,
  sum,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

import { addAll, levelOptions, weighLevels } from './levels.js';

const EPSILON = 1e-8;
const WITHIN_SAMPLE = [1, 2, 3];

const options = z.strictObject({ ...levelOptions, balance: z.boolean().default(false) });

/** Binary cross-entropy of the occlusion maps at every level (Hur and Roth, 2019). */
export const multiLevelBce = defineComponent({
  kind: 'occlusion_loss',
  scope: 'mmflow',
  name: 'MultiLevelBCE',
  options,

  create: (given) => ({
    call: (pyramid, truth) =>
      tidy(() =>
        weighLevels(pyramid, given.weights, (maps) => {
          const [, height, width] = maps[0].shape;
          const target = adaptiveAvgPool2d(truth, [height, width]);
          return addAll(maps.map((logits) => crossEntropy(sigmoid(logits), target, given)));
        }),
      ),
  }),
});

function crossEntropy(
  predicted: Tensor4D,
  target: Tensor4D,
  { balance, reduction }: z.output<typeof options>,
): Tensor {
  const [batch, height, width] = target.shape;

  const logLikelihood = (chance: Tensor4D, share: Tensor4D): Tensor => {
    const totals = sum(mul(share, log(add(chance, EPSILON))), WITHIN_SAMPLE);
    if (!balance) {
      return sum(totals);
    }
    // The rarer a class is, in the truth and the prediction together, the more it weighs.
    const area = add(sum(add(share, chance), WITHIN_SAMPLE), EPSILON);
    return mul(sum(div(totals, area)), (height * width) / 2);
  };

  const hidden = logLikelihood(predicted, target);
  const visible = logLikelihood(sub(1, predicted), sub(1, target));
  return div(add(hidden, visible), reduction === 'sum' ? -batch : -target.size);
}
