import type { Component } from '@limpid/core/registry';

import { adaComponents } from './ada/components.js';
import { pgganComponents } from './pggan/components.js';
import { positionalComponents } from './positional/components.js';
import { styleGan1Components } from './stylegan1/components.js';
import { styleGan2Components } from './stylegan2/components.js';
import { styleGan3Components } from './stylegan3/components.js';
import { bigGanDiscriminator } from './biggan/discriminator.js';
import { bigGanGenerator } from './biggan/generator.js';
import { sinGanDiscriminator } from './singan/discriminator.js';
import { sinGanGenerator } from './singan/generator.js';
import { domainGenerators } from './translation/domain-generators.js';
import { patchDiscriminator } from './translation/patch-discriminator.js';
import { resnetGenerator } from './translation/resnet-generator.js';
import { unetGenerator } from './translation/unet-generator.js';
import { wganGpDiscriminator } from './wgan-gp/discriminator.js';
import { wganGpGenerator } from './wgan-gp/generator.js';

export const components: readonly Component[] = [
  // One a line.
  ...pgganComponents,
  ...styleGan1Components,
  ...styleGan2Components,
  ...styleGan3Components,
  ...positionalComponents,
  ...adaComponents,
  wganGpGenerator,
  wganGpDiscriminator,
  bigGanGenerator,
  bigGanDiscriminator,
  sinGanGenerator,
  sinGanDiscriminator,
  unetGenerator,
  resnetGenerator,
  patchDiscriminator,
  domainGenerators,
];
