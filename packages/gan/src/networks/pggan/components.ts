import { type Component, defineComponent } from '@limpid/core/registry';

import { PGGANDiscriminator } from './discriminator.js';
import { PGGANGenerator } from './generator.js';
import { discriminatorOptions, generatorOptions } from './options.js';

export const pgganComponents: readonly Component[] = [
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'PGGANGenerator',
    options: generatorOptions,
    create: (options) => new PGGANGenerator(options),
  }),
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'PGGANDiscriminator',
    options: discriminatorOptions,
    create: (options) => new PGGANDiscriminator(options),
  }),
];
