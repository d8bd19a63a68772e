/** The GANs whose losses all come from `loss_config`. */
import { type Component, defineComponent } from '@limpid/core/registry';

import { BaseGAN } from './base-gan.js';
import { conditionalGanOptions, ganOptions, ganParts } from './gan-parts.js';
import { lossConfig } from './objective.js';

export const baseModels: Component[] = [
  defineComponent({
    kind: 'model',
    scope: 'mmagic',
    name: 'BaseGAN',
    options: ganOptions.extend({ lossConfig }),
    create: (given, context) => new BaseGAN(ganParts(given, given.lossConfig, context)),
  }),
  defineComponent({
    kind: 'model',
    scope: 'mmagic',
    name: 'BaseConditionalGAN',
    options: conditionalGanOptions.extend({ lossConfig }),
    create: (given, context) => new BaseGAN(ganParts(given, given.lossConfig, context)),
  }),
];
