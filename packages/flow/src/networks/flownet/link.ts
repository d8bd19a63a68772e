import { LimpidError } from '@limpid/fileio/base';
import { interpolate, mul, type Tensor4D, tidy } from '@limpid/ops';
import { z } from 'zod';

import { type Decoding, reductionAt } from '../coarse-to-fine.js';
import { type ByLevel, level } from '../parts/levels.js';
import { derived, estimatorOptions, flowDiv } from '../parts/options.js';
import { brightnessError, warp, warpCfg } from '../parts/warp.js';

export const linkCfg = z.strictObject({
  scaleFactor: z.int().optional(),
  mode: z.enum(['bilinear', 'nearest']).default('bilinear'),
  warpCfg: warpCfg.prefault({ paddingMode: 'border', alignCorners: true }),
});

export const stackOptions = z.strictObject({
  linkCfg: linkCfg.prefault({}),
  /** The level whose flow a stage hands on. */
  outLevel: level.default('level2'),
  flowDiv,
  ...estimatorOptions,
});
type Options = z.output<typeof stackOptions>;

/** A stage's answer at the size of the frames, and how well it explains them. */
export interface Verdict {
  /** In the stage's own units. */
  readonly flow: Tensor4D;
  readonly pixels: Tensor4D;
  readonly warped: Tensor4D;
  readonly error: Tensor4D;
}

/** Joins a stage of FlowNet2 to the next. */
export class Link {
  private readonly options: Options;
  private readonly scale: number;

  constructor(options: Options, from: Decoding) {
    const { outLevel, linkCfg } = options;
    if (!from.levels.includes(outLevel)) {
      const known = from.levels.join(', ');
      throw new LimpidError(`out_level is ${outLevel}, but a stage predicts only ${known}.`);
    }
    this.options = options;
    this.scale = derived('link_cfg.scale_factor', linkCfg.scaleFactor, reductionAt(from, outLevel));
  }

  judge(first: Tensor4D, second: Tensor4D, flows: ByLevel): Verdict {
    const { outLevel, flowDiv, linkCfg } = this.options;
    return tidy(() => {
      const flow = interpolate(flows[outLevel], { scale: this.scale, mode: linkCfg.mode });
      const pixels = mul(flow, flowDiv);
      const warped = warp(second, pixels, linkCfg.warpCfg);
      return { flow, pixels, warped, error: brightnessError(first, warped) };
    });
  }
}
