import { type Architecture, optionsOf, type Shapes, type Stated } from '@limpid/core/weights';

import { FIRST_SIZE, sizesUpTo } from '../layers/resolutions.js';
import { COLOURS, PGGANGenerator } from '../pggan/generator.js';
import { generatorOptions, widthAt } from '../pggan/options.js';
import { describeGenerator } from './descriptor.js';
import { sizeAfter, statesAny } from './style-measuring.js';

const FIRST_LAYER = 'noise2feat.linear.weight_orig';

const convKey = (block: number): string => `conv_blocks.${block}.conv.weight_orig`;

export const pggan: Architecture<PGGANGenerator> = {
  name: 'PGGANGenerator',
  signature: [FIRST_LAYER, 'noise2feat.bias', convKey(0), 'torgb_layers.0.conv.weight_orig'],

  measure(shapes, stated) {
    const [, inputs] = shapes.of(FIRST_LAYER, 2);
    const widths: number[] = [];
    for (let stage = 0; stage < shapes.lengthOf('torgb_layers'); stage++) {
      widths.push(shapes.of(convKey(2 * stage), 4)[0]);
    }

    // Labels are joined to the noise, so only a config can tell them apart.
    const labels = typeof stated.label_size === 'number' ? Math.max(stated.label_size, 0) : 0;
    const config = {
      ...stated,
      type: 'mmagic.PGGANGenerator',
      noise_size: inputs - labels,
      out_scale: sizeAfter(widths.length),
      ...widthOptions(widths, stated),
      ...fusion(shapes, widths),
    };
    const options = optionsOf(generatorOptions, config);
    shapes.expect(FIRST_LAYER, [widths[0] * FIRST_SIZE ** 2, inputs]);
    sizesUpTo(options.outScale).forEach((size, stage) => {
      const width = widthAt(size, options);
      shapes.expect(convKey(2 * stage), [width, width, 3, 3]);
    });

    return {
      config,
      descriptor: describeGenerator(options.outScale, COLOURS),
      create: () => new PGGANGenerator(options),
    };
  },
};

/** The least base that gives these widths. */
function widthOptions(widths: readonly number[], stated: Stated): Stated {
  if (statesAny(stated, ['base_channels', 'max_channels', 'channel_decay'])) {
    return {};
  }
  const bases = widths.map((width, stage) => (width * sizeAfter(stage + 1)) / 2);
  return { base_channels: Math.max(...bases), max_channels: widths[0] };
}

/** A fused weight has its inputs first, which shows only where the width changes. */
function fusion(shapes: Shapes, widths: readonly number[]): Stated {
  const stage = widths.findIndex((width) => width !== widths[0]);
  return stage < 0 ? {} : { fused_upconv: shapes.of(convKey(2 * stage - 1), 4)[0] === widths[0] };
}
