/** Deblurs a picture of a generator's domain, such as an aligned face, by finding its latent. */
import { bleedColours } from '@limpid/core/inference';
import { resize, toPixelArray } from '@limpid/core/pixels';
import { ConfigError } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { Image, type Size } from '@limpid/fileio/image';
import { Random, tidy } from '@limpid/ops';

import { readRegion, writeRegion } from '../../blur/regions.js';
import { refuseOptions } from '../../checks.js';
import { CompactKernelWizard } from '../../networks/compact-kernel-wizard.js';
import { readOptionFile, sourceOf } from '../../option-files.js';
import { DeepCode, PlainCode } from '../code-prior.js';
import { type Keep, loadSpaceAndStart, type MethodOptions, type SearchMethod } from '../method.js';
import { SearchRunner } from '../search.js';
import { bicubicDownsample } from './bicubic.js';
import { type DomainGenerator, loadGenerator } from './generator.js';
import { LatentSearch } from './latent-search.js';
import { LatentSpace } from './latent-space.js';
import { domainOptions, type DomainSettings } from './options.js';

/** Where the original looks for its generators, from the folder that it is run in. */
const ORIGINAL_FILES = {
  1: {
    generator: 'experiments/pretrained/stylegan_synthesis.pt',
    mapping: 'experiments/pretrained/stylegan_mapping.pt',
  },
  2: { generator: 'experiments/pretrained/stylegan2.pt' },
};
const DEEP_CODE_RATES = { 1: 1e-4, 2: 5e-4 };

/** With the bundled kernel space and no option file. Its short code is moved directly. */
const COMPACT_RECIPE = {
  numWarmupIters: 0,
  numCandidates: 200,
  numEpochs: 20,
  numXIters: 30,
  numKIters: 10,
  kLr: 0.05,
};

export interface DomainOptions extends MethodOptions {
  /** A StyleGAN or StyleGAN2: a name from `limpid models`, or a weights file. */
  generator?: string;
  /** PULSE's `mapping.pt`, where the generator is its `synthesis.pt`. */
  mapping?: string;
}

export async function loadDomainMethod(options: DomainOptions, keep: Keep): Promise<SearchMethod> {
  const given = await readOptionFile(domainOptions, options);
  const generator = await loadGenerator(generatorNames(given, options), options, keep);
  if (options.generator === undefined && (given.outputSize ?? generator.side) !== generator.side) {
    throw new ConfigError(
      { source: sourceOf(options.options), path: 'output_size' },
      `is ${given.outputSize}, but the generator draws ${generator.side} pixels a side.`,
    );
  }
  const { space, startCode } = await loadSpaceAndStart(given, options, keep);
  const latentSpace = keep(new LatentSpace(generator));

  const isPlain = space instanceof CompactKernelWizard && options.options === undefined;
  const kLr = given.kLr ?? DEEP_CODE_RATES[generator.version];
  const recipe = { ...given, kLr, ...(isPlain && COMPACT_RECIPE) };

  return {
    sizeOf: (input) => resultSize(input, generator),
    async run(input, runOptions, checkAlive) {
      refuseOptions(runOptions, ['tile'], 'has no effect: a generator draws the whole picture');
      const size = resultSize(input, generator);
      const settings = withSteps(recipe, runOptions.steps);
      const random = new Random(runOptions.seed ?? settings.seed, 'latent');
      const source = input.hasAlpha ? bleedColours(input, false) : input;

      const start = (): LatentSearch => {
        const blurry = tidy(() => {
          const whole = readRegion(source, {
            top: 0,
            left: 0,
            width: input.width,
            height: input.height,
          });
          return input.width > size.width
            ? bicubicDownsample(whole, input.width / size.width)
            : whole;
        });
        const [, height, width] = blurry.shape;
        const code = isPlain
          ? new PlainCode(startCode)
          : new DeepCode(startCode, { height, width }, settings, random);
        return new LatentSearch({ space, generator, latentSpace, blurry, code, settings, random });
      };
      const toImage = (values: Float32Array | undefined): Image => paint(source, size, values);

      const steps = LatentSearch.stepsOf(settings);
      return toImage(
        await new SearchRunner(steps, runOptions, checkAlive).run(steps, start, toImage),
      );
    },
  };
}

function generatorNames(
  { styleganVer }: DomainSettings,
  { generator, mapping }: DomainOptions,
): { generator: string; mapping?: string | undefined } {
  if (generator !== undefined) {
    return { generator, mapping };
  }
  if (styleganVer === undefined) {
    throw new LimpidError(
      'domain-specific deblurring needs a generator of the domain. Set it (--generator) to a ' +
        'StyleGAN or StyleGAN2 file, or to a name such as mmagic-stylegan2-ffhq-256.',
    );
  }
  return { ...ORIGINAL_FILES[styleganVer], ...(mapping !== undefined && { mapping }) };
}

function resultSize({ width, height }: Size, { side }: DomainGenerator): Size {
  if (width !== height) {
    throw new LimpidError(
      `the generator draws squares, and the picture is ${width} × ${height}. ` +
        'Crop and align it as the pictures that the generator was trained on.',
    );
  }
  return { width: side, height: side };
}

/** Keeps the number of epochs where it can, and the ratio of the two kinds of update. */
function withSteps<Settings extends DomainSettings>(settings: Settings, steps?: number): Settings {
  if (steps === undefined) {
    return settings;
  }
  const numEpochs = Math.min(settings.numEpochs, Math.ceil(steps / 4));
  const length = Math.round(steps / numEpochs);
  const numXIters = Math.ceil(
    (length * settings.numXIters) / (settings.numXIters + settings.numKIters),
  );
  return { ...settings, numEpochs, numXIters, numKIters: length - numXIters };
}

/** The input at the generator's size, with its colours replaced where the search found any. */
function paint(input: Image, size: Size, values: Float32Array | undefined): Image {
  const { data } = resize(toPixelArray(input), size, { filter: 'bicubic', like: 'pillow' });
  const image = new Image({ ...input, ...size, data: data.slice() as Image['data'] });
  if (values) {
    writeRegion(image, { top: 0, left: 0, ...size }, values);
  }
  return image;
}
