/** Pix2Pix's and CycleGAN's files, which hold a generator under the name of each target domain. */
import { type ComponentConfig, isRecord } from '@limpid/core/registry';
import { type Architecture, optionsOf, type Shapes, type Stated } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';

import { DomainGenerators, options } from '../translation/domain-generators.js';
import { options as resnetOptions, ResnetGenerator } from '../translation/resnet-generator.js';
import type { Geometry, TranslationGenerator } from '../translation/translation-generator.js';
import { options as unetOptions, UnetGenerator, widthAt } from '../translation/unet-generator.js';

const HOLDER = 'DomainGenerators';
/** The domain of a file that holds one generator and no name for it. */
const UNNAMED = 'target';
/** The layers of a ResNet that are not residual blocks. */
const OUTER_LAYERS = 6;

interface Generator {
  readonly config: ComponentConfig;
  readonly geometry: Geometry;
  create(): TranslationGenerator;
}

interface Family {
  readonly name: string;
  /** Within a domain. */
  readonly layers: readonly string[];
  readonly tile: number;
  measure(shapes: Shapes, domain: string, stated: Stated): Generator;
}

const unet: Family = {
  name: 'UnetGenerator',
  layers: ['model.model.0.conv', 'model.model.1.model.0.conv', 'model.model.2.conv'],
  tile: 1024,

  measure(shapes, domain, stated) {
    const level = (depth: number): string => `${domain}.model.model${'.1.model'.repeat(depth)}`;
    const [base, inputs] = shapes.of(`${level(0)}.0.conv.weight`, 4);
    let depth = 1;
    for (; shapes.has(`${level(depth)}.0.conv.weight`); depth++) {
      const widths = [widthAt(depth, base), widthAt(depth - 1, base)];
      shapes.expect(`${level(depth)}.0.conv.weight`, [...widths, 4, 4]);
    }

    const config = {
      // Dropout leaves no trace in a U-Net's weights, and every published one has it.
      use_dropout: true,
      ...stated,
      type: 'mmagic.UnetGenerator',
      in_channels: inputs,
      out_channels: shapes.of(`${level(0)}.2.conv.weight`, 4)[1],
      num_down: depth,
      base_channels: base,
      norm_cfg: normOf(shapes, `${level(1)}.0`),
    };
    const parsed = optionsOf(unetOptions, config);
    const geometry = UnetGenerator.geometryOf(parsed);
    return { config, geometry, create: () => new UnetGenerator(parsed) };
  },
};

const resnet: Family = {
  name: 'ResnetGenerator',
  layers: ['model.0.conv', 'model.1.conv', 'model.2.conv'],
  tile: 768,

  measure(shapes, domain, stated) {
    const list = `${domain}.model`;
    const [base, inputs] = shapes.of(`${list}.0.conv.weight`, 4);
    const length = Math.max(OUTER_LAYERS, shapes.lengthOf(list));
    shapes.expect(`${list}.2.conv.weight`, [4 * base, 2 * base, 3, 3]);
    for (let block = 0; block < length - OUTER_LAYERS; block++) {
      shapes.expect(`${list}.${3 + block}.block.0.conv.weight`, [4 * base, 4 * base, 3, 3]);
    }

    const config = {
      ...stated,
      type: 'mmagic.ResnetGenerator',
      in_channels: inputs,
      out_channels: shapes.of(`${list}.${length - 1}.conv.weight`, 4)[0],
      base_channels: base,
      num_blocks: length - OUTER_LAYERS,
      norm_cfg: normOf(shapes, `${list}.0`),
      ...(shapes.has(`${list}.3.block.2.conv.weight`) && { use_dropout: true }),
    };
    const parsed = optionsOf(resnetOptions, config);
    const geometry = ResnetGenerator.geometryOf(parsed);
    return { config, geometry, create: () => new ResnetGenerator(parsed) };
  },
};

export const translationArchitectures = [unet, resnet].map(architectureOf);

function architectureOf(family: Family): Architecture<DomainGenerators> {
  return {
    name: family.name,
    aliases: [HOLDER],
    signature: family.layers.map((layer) => `*.${layer}.weight`),
    keyMaps: [(key) => `${UNNAMED}.${key}`],

    measure(shapes, stated) {
      if ('type' in stated && !String(stated.type).endsWith(HOLDER)) {
        throw new LimpidError(
          `a config must state it as {type: ${HOLDER}, generator: {type: ${family.name}}}.`,
        );
      }
      const found = domainsOf(shapes, family);
      const own = isRecord(stated.generator) ? stated.generator : {};
      const [generator] = found.map((domain) => family.measure(shapes, domain, own));

      // A file keeps its keys in an order of its own.
      const listed = Array.isArray(stated.domains) ? stated.domains : [];
      const domains = found.toSorted((a, b) => listed.indexOf(a) - listed.indexOf(b));
      const config = {
        ...stated,
        type: `limpid.${HOLDER}`,
        generator: { ...generator.config, ...('type' in own && { type: own.type }) },
        domains,
      };
      const parsed = optionsOf(options, config);
      const { inChannels, outChannels, sizeMultiple, reach } = generator.geometry;
      return {
        config,
        descriptor: {
          task: 'translation',
          scale: 1,
          inputChannels: inChannels,
          outputChannels: outChannels,
          sizeMultiple,
          tiling: { size: family.tile, overlap: reach },
        },
        create: () => new DomainGenerators(parsed, () => generator.create()),
      };
    },
  };
}

function domainsOf(shapes: Shapes, { layers: [first] }: Family): string[] {
  const names = new Set(shapes.keys().map((key) => key.split('.', 1)[0]));
  return [...names].filter((name) => shapes.has(`${name}.${first}.weight`));
}

function normOf(shapes: Shapes, block: string): { type: string } {
  return { type: shapes.has(`${block}.bn.weight`) ? 'BN' : 'IN' };
}
