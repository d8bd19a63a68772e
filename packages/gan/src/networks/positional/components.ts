import { type Component, defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import { CartesianGrid, SinusoidalPositionalEmbedding, sinusoidalOptions } from './encodings.js';

export const positionalComponents: readonly Component[] = [
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'SinusoidalPositionalEmbedding',
    aliases: ['SPE', 'SPE2d'],
    options: sinusoidalOptions,
    create: (options) => new SinusoidalPositionalEmbedding(options),
  }),
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'CatersianGrid',
    aliases: ['CartesianGrid', 'CSG', 'CSG2d'],
    options: z.strictObject({}),
    create: () => new CartesianGrid(),
  }),
];
