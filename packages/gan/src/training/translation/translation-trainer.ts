import {
  arrayOf,
  type DataPreprocessor,
  type DataSample,
  nameOf,
  type PixelArray,
} from '@limpid/core/contracts';
import { Module, withLayerRandom } from '@limpid/core/nn';
import { type OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import {
  type NetworkSource,
  type Preparation,
  type TrainedNetwork,
  Trainer,
  type TrainStep,
} from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import {
  abs,
  add,
  detach,
  mean,
  Random,
  sub,
  type Tensor,
  type Tensor4D,
  tidy,
  withoutGradients,
} from '@limpid/ops';

import { architectures } from '../../networks/architectures/index.js';
import { WHOLE_IMAGES } from '../../networks/blocks/inference.js';
import { DomainGenerators } from '../../networks/translation/domain-generators.js';
import type { TranslationGenerator } from '../../networks/translation/translation-generator.js';
import type { Terms } from '../trainers/objective.js';

/** A batch of images for each of some domains. */
export type ByDomain = Readonly<Record<string, Tensor4D>>;

export interface TranslationParts {
  readonly generator: NetworkSource<TranslationGenerator>;
  /** A config that only tests needs none. */
  readonly discriminator: NetworkSource | undefined;
  readonly preprocessor: DataPreprocessor;
  /** The two kinds of image. */
  readonly domains: readonly string[];
  /** Those of them that are translated to. */
  readonly targets: readonly string[];
  readonly defaultDomain: string;
  /** The discriminators' updates for each of the generators'. */
  readonly discriminatorSteps: number;
  /** The iterations at the start in which only the discriminators learn. */
  readonly discInitSteps: number;
}

class DomainDiscriminators extends Module<[images: Tensor4D, domain: string]> {
  private readonly byDomain: ReadonlyMap<string, Module>;

  constructor(domains: readonly string[], source: NetworkSource) {
    super();
    this.byDomain = new Map(domains.map((domain) => [domain, source.build()]));
  }

  protected forward(images: Tensor4D, domain: string): Tensor4D {
    return this.byDomain.get(domain)!.call(images);
  }

  protected override fields(): Iterable<[string, Module]> {
    return this.byDomain;
  }
}

/**
 * Trains a generator and a discriminator for each target domain. A sample holds an image of each
 * domain, as `img_<domain>`.
 */
export abstract class TranslationTrainer extends Trainer {
  protected readonly generators: DomainGenerators;
  protected readonly parts: TranslationParts;
  private readonly discriminators: DomainDiscriminators | undefined;

  constructor(parts: TranslationParts) {
    super();
    const { generator, discriminator, targets, defaultDomain } = parts;
    this.parts = parts;
    this.generators = new DomainGenerators({ domains: [...targets], defaultDomain }, () =>
      generator.build(),
    );
    this.discriminators = discriminator && new DomainDiscriminators(targets, discriminator);
  }

  override async prepare(run: Preparation): Promise<void> {
    const { generator, discriminator } = this.parts;
    if (run.purpose !== 'test' && !this.discriminators) {
      throw new LimpidError('training needs a discriminator, and the model names none.');
    }
    if (run.purpose === 'train' && generator.pretrained) {
      await run.loadWeights(this.generators, generator.pretrained, architectures);
    }
    if (run.purpose === 'train' && discriminator?.pretrained) {
      await run.loadWeights(this.discriminators!, discriminator.pretrained);
    }
  }

  trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    { iter, random }: TrainStep,
  ): Record<string, Tensor> {
    if (!(optim instanceof OptimWrapperDict)) {
      throw new LimpidError(
        'translation needs two optimizers. Write optim_wrapper as { generators: { optimizer }, discriminators: { optimizer } }.',
      );
    }
    const { domains, targets, discriminatorSteps, discInitSteps } = this.parts;
    const [ofGenerators, ofDiscriminators] = [optim.get('generators'), optim.get('discriminators')];
    const real = byDomain(domains, (domain) => this.imagesOf(samples, domain));
    const translate = (): ByDomain =>
      byDomain(targets, (domain) => this.generators.call(real[this.sourceOf(domain)], domain));
    const trainDiscriminators = (fake: ByDomain): Terms => {
      const shown = byDomain(targets, (domain) => this.shown(detach(fake[domain]), domain, random));
      return ofDiscriminators.updateParams(() => this.discriminatorLoss(real, shown));
    };

    const period = discriminatorSteps * ofDiscriminators.accumulativeCounts;
    if (iter < discInitSteps || (iter + 1) % period !== 0) {
      return trainDiscriminators(translate());
    }

    // The discriminators learn in the middle of the generators' step, so one translation serves both.
    const { logged } = ofGenerators.updateParams(() => {
      const fake = translate();
      const judged = withoutGradients(() => trainDiscriminators(fake));
      const terms = this.generatorTerms(real, fake);
      return { loss: totalOf(Object.values(terms)), logged: { ...judged, ...terms } };
    });
    return logged;
  }

  /** Adds `fake_<domain>` for each target. `img`, `pred` and `gt` are the way to the default one. */
  async valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    const { targets, defaultDomain } = this.parts;
    const predicted: DataSample[] = [];

    for (const sample of samples) {
      const arrays = { ...sample.arrays };
      for (const domain of targets) {
        arrays[`fake_${domain}`] = await this.predict(sample, domain);
      }
      arrays.img = arrays[`img_${this.sourceOf(defaultDomain)}`];
      arrays.pred = arrays[`fake_${defaultDomain}`];
      arrays.gt = arrayOf(sample, `img_${defaultDomain}`);
      predicted.push({ arrays, meta: sample.meta });
    }
    return predicted;
  }

  product(): TrainedNetwork {
    const { generator, targets, defaultDomain } = this.parts;
    const config = {
      type: 'limpid.DomainGenerators',
      // A file that does not say is taken to have dropout, as MMagic's U-Nets do.
      generator: { ...generator.config, use_dropout: generator.config.use_dropout ?? false },
      domains: targets,
      default_domain: defaultDomain,
    };
    return { network: this.generators, config, architectures };
  }

  /** The `loss` to minimise, and its parts to log. */
  protected abstract discriminatorLoss(real: ByDomain, fake: ByDomain): Terms & { loss: Tensor };

  /** The generators minimise their sum. */
  protected abstract generatorTerms(real: ByDomain, fake: ByDomain): Terms;

  /** What a domain's discriminator is shown of the newest fakes. */
  protected abstract shown(fake: Tensor4D, domain: string, random: Random): Tensor4D;

  protected scores(images: Tensor4D, domain: string): Tensor4D {
    return this.discriminators!.call(images, domain);
  }

  protected sourceOf(target: string): string {
    return this.parts.domains.find((domain) => domain !== target)!;
  }

  private async predict(sample: DataSample, domain: string): Promise<PixelArray> {
    const fake = tidy(() =>
      withLayerRandom(new Random('dropout', sample.meta.sample_idx ?? 0), () =>
        this.generators.call(this.imagesOf([sample], this.sourceOf(domain)), domain, WHOLE_IMAGES),
      ),
    );
    const [pixels] = await this.parts.preprocessor
      .toPixels(fake, { tensors: {}, samples: [sample] })
      .finally(() => fake.dispose());
    return pixels;
  }

  private imagesOf(samples: readonly DataSample[], domain: string): Tensor4D {
    const key = `img_${domain}`;
    const alone = samples.map((each) => ({ ...each, arrays: { [key]: arrayOf(each, key) } }));
    const [height, width, channels] = alone[0].arrays[key].shape;
    const { inChannels, outChannels, sizeMultiple, leastSide } = this.generators.geometry;
    const subject = `"${key}" of ${nameOf(samples[0])}`;

    const { targets } = this.parts;
    const wanted = [
      ...(targets.includes(domain) ? [outChannels] : []),
      ...(targets.includes(this.sourceOf(domain)) ? [inChannels] : []),
    ];
    if (wanted.some((count) => count !== channels)) {
      throw new LimpidError(
        `the generator turns ${inChannels} channels into ${outChannels}, but ${subject} has ${channels}.`,
      );
    }
    if ([height, width].some((side) => side % sizeMultiple !== 0 || side < leastSide)) {
      throw new LimpidError(
        `the generator needs sides that are multiples of ${sizeMultiple}, from ${leastSide} up, but ${subject} is ${width}×${height}. Resize or crop it in the pipeline.`,
      );
    }
    return this.parts.preprocessor.toBatch(alone).tensors[key] as Tensor4D;
  }
}

export function totalOf(terms: readonly Tensor[]): Tensor {
  return terms.reduce((a, b) => add(a, b));
}

export function meanDistance(a: Tensor4D, b: Tensor4D): Tensor {
  return mean(abs(sub(a, b)));
}

function byDomain(domains: readonly string[], make: (domain: string) => Tensor4D): ByDomain {
  return Object.fromEntries(domains.map((domain) => [domain, make(domain)]));
}
