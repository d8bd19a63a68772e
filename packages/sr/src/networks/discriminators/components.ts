import type { Component } from '@limpid/core/registry';

import { detailDiscriminator } from './detail-discriminator.js';
import { unetDiscriminatorSN } from './unet-discriminator.js';
import { modifiedVgg, vggStyleDiscriminator } from './vgg-style-discriminator.js';

export const discriminators: Component[] = [
  vggStyleDiscriminator,
  modifiedVgg,
  unetDiscriminatorSN,
  detailDiscriminator,
];
