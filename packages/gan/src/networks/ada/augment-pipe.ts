import { buffer, derivedBuffer, layerRandom, Module } from '@limpid/core/nn';
import { reshape, scalar, tensor, type Tensor4D, type Variable } from '@limpid/ops';
import type { z } from 'zod';

import { drawBandGains, FILTER_BANK, filterBands } from './bands.js';
import { checkColours, drawColourMap, recolour } from './colour.js';
import { addNoise, cutOut } from './corruptions.js';
import { fixedDraws, randomDraws } from './draws.js';
import { drawSource, LOW_PASS, resample } from './geometry.js';
import { type PipelineOptions, pipelineOptions } from './options.js';

/**
 * The augmentations of "Training Generative Adversarial Networks with Limited Data" (Karras et al.,
 * 2020, appendix B). Every step is affine in the image, so gradients of any order pass through.
 *
 * A `percentile` takes the place of chance: each step that is on is applied, with that strength.
 */
export class AugmentPipe extends Module<[images: Tensor4D, percentile?: number]> {
  /** The probability of each step, for each image. */
  readonly p: Variable;
  private readonly options: PipelineOptions;
  private readonly lowPass: Variable;
  private readonly filterBank: Variable;

  constructor(given: z.input<typeof pipelineOptions> = {}, probability = 1) {
    super();
    this.options = pipelineOptions.parse(given);
    this.p = buffer(() => scalar(probability));
    this.lowPass = derivedBuffer(() => tensor(LOW_PASS, [LOW_PASS.length]));
    this.filterBank = derivedBuffer(() =>
      tensor(FILTER_BANK.flat(), [FILTER_BANK.length, FILTER_BANK[0].length]),
    );
  }

  protected forward(images: Tensor4D, percentile?: number): Tensor4D {
    const { options } = this;
    const [batch, height, width] = images.shape;
    checkColours(images, options);

    const random = layerRandom();
    const draws =
      percentile === undefined ? randomDraws(random, this.p.dataSync()[0]) : fixedDraws(percentile);
    const forEach = <Drawn>(draw: () => Drawn): Drawn[] => Array.from({ length: batch }, draw);
    const sources = forEach(() => drawSource(options, [height, width], draws));
    const colourMaps = forEach(() => drawColourMap(options, draws));
    const bandGains = forEach(() => drawBandGains(options, draws));

    const changed = filterBands(recolour(resample(images, sources), colourMaps), bandGains);
    const result = cutOut(addNoise(changed, options, draws, random), options, draws);
    // The caller owns the result, even where nothing was drawn.
    return reshape(result, images.shape);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['p', this.p],
      ['Hz_geom', this.lowPass],
      ['Hz_fbank', this.filterBank],
    ];
  }
}
