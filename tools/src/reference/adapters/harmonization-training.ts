import { loadConfig } from '@limpid/engine/config';
import {
  harmonyScores,
  maskedMse,
  maskWeightedMse,
  regularizeLut,
} from '@limpid/harmonization/training';
import { clamp, detach, mul, reshape, tensor, type Tensor4D, toChannelsLast } from '@limpid/ops';

import { inCheckout } from '../../bench/checkout.js';
import type { Adapter, ArrayAdapter, TableAdapter, TensorAdapter } from '../adapter.js';
import { toPixels } from '../pixel-layout.js';
import { followSchedule, type Schedule } from './optim.js';

const source = 'WindVChen/INR-Harmonization';
const SCHEDULE = 'configs/harmonization/_base_/one-cycle.yaml';

const losses: TensorAdapter = {
  source,
  type: 'MaskWeightedMSE, masked_mse, regularize_LUT',
  create: () => ({
    run(inputs) {
      // As the case's `call` prepares it.
      const weights = mul(clamp(inputs.mask, 0, 1), tensor([1, 0.45], [2, 1, 1, 1]));
      const [pred, target, mask] = [inputs.pred, detach(inputs.target), detach(weights)].map((x) =>
        toChannelsLast(x as Tensor4D),
      );
      return {
        MaskWeightedMSE: reshape(maskWeightedMse(pred, target, mask), [1]),
        masked_mse: reshape(maskedMse(pred, target, mask), [1]),
        regularize_LUT: reshape(regularizeLut(inputs.lut), [1]),
      };
    },
  }),
};

const metrics: ArrayAdapter = {
  source,
  type: 'calc_metrics',
  compute({ real, error, mask }) {
    const pred = { ...real, data: Array.from(real.data, (value, at) => value + error.data[at]) };
    const soft = {
      ...mask,
      data: Array.from(mask.data, (value) => Math.min(Math.max(value, 0), 1)),
    };
    const scores = Array.from({ length: real.shape[0] }, (_, at) =>
      harmonyScores(toPixels(pred, 1, at), toPixels(real, 1, at), toPixels(soft, 1, at)),
    );
    return Object.fromEntries(
      (['MSE', 'fMSE', 'PSNR', 'SSIM'] as const).map((name) => [
        name,
        { shape: [scores.length], data: scores.map((each) => each[name]) },
      ]),
    );
  },
};

/** Follows the schedule of the recipes themselves, for as many steps as the table has. */
const oneCycle: TableAdapter<{ steps: [lr: number, beta1: number][] }> = {
  table: 'one-cycle',
  rows: ({ steps }) =>
    ['lr', 'momentum'].map((read, column) => {
      const values = steps.map((step) => step[column]);
      return {
        name: read,
        expected: values,
        async actual() {
          const { config } = await loadConfig(inCheckout(SCHEDULE));
          const { optimizer } = config.optim_wrapper as Pick<Schedule, 'optimizer'>;
          const schedulers = (config.param_scheduler as Schedule['schedulers']).map((each) => ({
            ...each,
            end: steps.length,
          }));
          return followSchedule({ optimizer, schedulers, read, values });
        },
      };
    }),
};

export const harmonizationTrainingAdapters: Adapter[] = [losses, metrics, oneCycle];
