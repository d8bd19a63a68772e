import {
  type Architecture,
  type Descriptor,
  optionsOf,
  type Shapes,
  type Stated,
} from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';

import { Generator } from './generator.js';
import {
  type Design,
  hrDesign,
  hrNewDesign,
  hrNewOptions,
  hrOptions,
} from './generator-options.js';

const ENCODERS = 'network.gbuffer_encoder.class_encoders';
const FIRST_MODULATION = 'network.layer1.0.bn1';
const SIGNATURE = ['network.stem.1.weight', `${FIRST_MODULATION}._scale.weight`];

/** A tile with its context. The shipped generators need about 3 GB for it. */
const WINDOW = 768;
/** A tile's context, in pixels of the coarsest branch and at most in those of the frame. */
const COARSE_CONTEXT = 16;
const MOST_CONTEXT = 128;

const hr: Architecture<Generator> = {
  name: 'hr',
  signature: [...SIGNATURE, 'network.transitions.0.1.0.0.weight'],
  measure(shapes, stated) {
    // The kinds of norm have the same weights, and upstream's configs use only one of them.
    const norm = (key: string, kind: unknown): unknown =>
      shapes.rankOf(key) === 1 ? (kind ?? 'group') : 'none';
    const config = {
      type: 'epe.hr',
      ...sizesOf(shapes, stated),
      stem_norm: norm('network.stem.2.weight', stated.stem_norm),
      other_norm: norm('network.up_layers.0.2.weight', stated.other_norm),
    };
    const design = hrDesign(optionsOf(hrOptions, config));
    return { config, descriptor: describe(design), create: () => new Generator(design) };
  },
};

const hrNew: Architecture<Generator> = {
  name: 'hr_new',
  signature: [...SIGNATURE, 'network.layer1.0.conv1.1.bias'],
  measure(shapes, stated) {
    const config = { type: 'epe.hr_new', ...sizesOf(shapes, stated) };
    const design = hrNewDesign(optionsOf(hrNewOptions, config));
    return { config, descriptor: describe(design), create: () => new Generator(design) };
  },
};

const discriminator: Architecture<Generator> = {
  name: 'ppde',
  aliases: ['pde'],
  signature: ['discs.0.model.1.weight', 'discs.0.embedding.weight'],
  isRunnable: false,
  measure() {
    throw new LimpidError(
      'it holds discriminators, which only training uses. Take the file that ends in _gen-network.pth.tar.',
    );
  },
};

export const architectures: readonly Architecture<Generator>[] = [hr, hrNew, discriminator];

export function describe({ numStages }: Design): Descriptor {
  const overlap = Math.min(MOST_CONTEXT, COARSE_CONTEXT * 2 ** (numStages - 1));
  return {
    task: 'photorealism',
    scale: 1,
    inputChannels: 3,
    outputChannels: 3,
    sizeMultiple: 1,
    tiling: { size: WINDOW - 2 * overlap, overlap },
  };
}

function sizesOf(shapes: Shapes, stated: Stated): Record<string, unknown> {
  const [width, gbufferWidth] = shapes.of(`${FIRST_MODULATION}._scale.weight`, 4);
  const numStages = shapes.lengthOf('network.stages') + 1;
  const numBlocks = shapes.lengthOf('network.layer1');
  const numLayers = shapes.lengthOf(`${FIRST_MODULATION}._conv`);
  const numClasses = shapes.lengthOf(ENCODERS);

  // Spectral norm renames the weight, and only the blocks of one kind have it.
  const isSpectral = (block: string): boolean => shapes.has(`${block}.conv.1.weight_orig`);
  const kernelOf = (block: string): string =>
    `${block}.conv.1.${isSpectral(block) ? 'weight_orig' : 'weight'}`;
  const [, channels] = shapes.of(kernelOf(`${ENCODERS}.0.0`), 4);

  const half = gbufferWidth / 2;
  for (let index = 0; index < numClasses; index++) {
    shapes.expect(kernelOf(`${ENCODERS}.${index}.1`), [half, half, 3, 3]);
  }
  for (let layer = 0; layer < numLayers; layer++) {
    const kernel = kernelOf(`${FIRST_MODULATION}._conv.${layer}`);
    shapes.expect(kernel, [gbufferWidth, gbufferWidth, 3, 3]);
  }
  for (let branch = 1; branch < numStages; branch++) {
    for (let block = 0; block < numBlocks; block++) {
      const key = `network.stages.${branch - 1}.0.branches.${branch}.${block}.conv1.1.weight`;
      shapes.expect(key, [width * 2 ** branch, width * 2 ** branch, 3, 3]);
    }
  }

  const shown = isSpectral(`${FIRST_MODULATION}._conv.0`) ? 'RAD' : 'RAC';
  const modulation = numLayers > 0 ? shown : stated.gbuffer_norm;
  if (modulation === undefined) {
    throw new LimpidError(
      'with num_gbuffer_layers at 0, its weights do not tell RAD from RAC. State gbuffer_norm with "limpid convert --config".',
    );
  }
  return {
    num_classes: numClasses,
    num_gbuffer_channels: channels,
    num_stages: numStages,
    num_blocks: numBlocks,
    num_gbuffer_layers: numLayers,
    width,
    gbuffer_width: gbufferWidth,
    gbuffer_norm: modulation,
    gbuffer_encoder_norm: isSpectral(`${ENCODERS}.0.0`) ? 'residual' : 'residual2',
  };
}
