import { type Architecture, optionsOf, type Shapes, type Stated } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';

import {
  BigGANGenerator,
  BLOCK_BEFORE_ATTENTION,
  layoutOf,
  options,
  WIDTHS,
} from '../biggan/generator.js';
import { describeGenerator } from './descriptor.js';

interface Block {
  readonly key: string;
  readonly inputs: number;
  readonly outputs: number;
  readonly enlarges: boolean;
  readonly attends: boolean;
}

export const bigGanArchitecture: Architecture<BigGANGenerator> = {
  name: 'BigGANGenerator',
  signature: [
    'noise2feat.bias',
    'conv_blocks.0.bn1.bn.running_mean',
    'output_layer.bn.running_mean',
    'output_layer.conv.bias',
  ],

  measure(shapes, stated) {
    if (shapes.has('conv_blocks.0.bn4.bn.running_mean')) {
      throw new LimpidError('it holds a BigGAN-deep, which Limpid lacks. Use a plain BigGAN.');
    }
    const isTorchStyle = shapes.has('noise2feat.weight_orig');
    const weight = isTorchStyle ? 'weight_orig' : 'weight';
    const blocks = measureBlocks(shapes, weight);
    const [features, pieceSize] = shapes.of(`noise2feat.${weight}`, 2);
    const inputScale = Math.round(Math.sqrt(features / blocks[0].inputs));
    const [colours] = shapes.of(`output_layer.conv.${weight}`, 4);
    shapes.expect(`output_layer.conv.${weight}`, [colours, blocks.at(-1)!.outputs, 3, 3]);
    const guidance = measureGuidance(shapes, weight, pieceSize);
    const pieces = guidance.split_noise ? blocks.length + 1 : 1;

    const config = {
      // Noise that does not divide into its pieces is cut short, so a config may state more.
      noise_size: pieceSize * pieces,
      ...('output_scale' in stated ? {} : layoutOptions(blocks, inputScale)),
      ...stated,
      type: 'mmagic.BigGANGenerator',
      input_scale: inputScale,
      out_channels: colours,
      ...guidance,
      ...(isTorchStyle && { sn_style: 'torch' }),
      with_spectral_norm: isTorchStyle || shapes.has('noise2feat.u0'),
    };
    const parsed = optionsOf(options, config);
    const { inChannels, outChannels, upsample } = layoutOf(parsed);
    shapes.expect(`noise2feat.${weight}`, [
      inChannels[0] * inputScale ** 2,
      Math.floor(parsed.noiseSize / pieces),
    ]);
    outChannels.forEach((outputs, index) => {
      const { key } = blocks[index] ?? { key: `conv_blocks.${shapes.lengthOf('conv_blocks')}` };
      shapes.expect(`${key}.conv2.conv.${weight}`, [outputs, outputs, 3, 3]);
    });

    return {
      config,
      descriptor: describeGenerator(inputScale * 2 ** upsample.filter(Boolean).length, colours),
      create: () => new BigGANGenerator(parsed),
    };
  },
};

function measureBlocks(shapes: Shapes, weight: string): Block[] {
  const blocks: Block[] = [];
  const length = shapes.lengthOf('conv_blocks');
  for (let index = 0; index < length; index++) {
    const key = `conv_blocks.${index}`;
    const [outputs, inputs] = shapes.of(`${key}.conv1.conv.${weight}`, 4);
    const attends = shapes.has(`conv_blocks.${index + 1}.gamma`);
    blocks.push({
      key,
      inputs,
      outputs,
      attends,
      enlarges: shapes.has(`${key}.shortcut.conv.bias`),
    });
    index += attends ? 1 : 0;
  }
  return blocks;
}

/** What steers the norms: a shared class vector, a piece of the noise, or embeddings of their own. */
function measureGuidance(shapes: Shapes, weight: string, pieceSize: number): Stated {
  const gain = 'conv_blocks.0.bn1.gain';
  if (shapes.has('shared_embedding.weight')) {
    const [classes, size] = shapes.of('shared_embedding.weight', 2);
    const [, guideSize] = shapes.of(`${gain}.${weight}`, 2);
    return { num_classes: classes, shared_dim: size, split_noise: guideSize > size };
  }

  const unshared = { with_shared_embedding: false, num_classes: 0, split_noise: false };
  if (!shapes.has(`${gain}.weight`) && !shapes.has(`${gain}.weight_orig`)) {
    return unshared;
  }
  // An embedding has a row for each class, where a linear layer has one for each channel.
  const [channels] = shapes.of('conv_blocks.0.bn1.bn.running_mean', 1);
  const [rows, columns] = shapes.of(
    `${gain}.${shapes.has(`${gain}.weight`) ? 'weight' : weight}`,
    2,
  );
  const isNormalised = shapes.has('noise2feat.weight_u') || shapes.has('noise2feat.u0');
  const isLinear = isNormalised
    ? shapes.has(`${gain}.weight_u`) || shapes.has(`${gain}.u0`)
    : rows === channels && columns === pieceSize;
  return isLinear ? { ...unshared, split_noise: true } : { ...unshared, num_classes: rows };
}

/** Upstream's size and width where they give these blocks, and else a list of the blocks. */
function layoutOptions(blocks: readonly Block[], inputScale: number): Stated {
  const size = inputScale * 2 ** blocks.filter(({ enlarges }) => enlarges).length;
  const factors = WIDTHS[size] ?? [];
  const base = blocks[0].inputs / factors[0];
  const isPreset =
    factors.length === blocks.length + 1 &&
    blocks.every(
      ({ outputs, enlarges, attends }, index) =>
        enlarges &&
        outputs === base * factors[index + 1] &&
        attends === (index === BLOCK_BEFORE_ATTENTION),
    );
  if (isPreset && Number.isInteger(base)) {
    return { output_scale: size, base_channels: base };
  }

  const listed = {
    in_channels: blocks.map(({ inputs }) => inputs),
    out_channels: blocks.map(({ outputs }) => outputs),
    upsample: blocks.map(({ enlarges }) => enlarges),
    attention: blocks.map(({ attends }) => attends),
  };
  return { output_scale: size, arch_cfg: listed };
}
