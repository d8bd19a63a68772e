import type { Component } from '@limpid/core/registry';

import { detailDiscriminator } from './detail-discriminator.js';
import { mmagicUnetDiscriminator, unetDiscriminatorSN } from './unet-discriminator.js';
import { modifiedVgg, vggStyleDiscriminator } from './vgg-style-discriminator.js';

export const discriminators: Component[] = [
  vggStyleDiscriminator,
  modifiedVgg,
  unetDiscriminatorSN,
  mmagicUnetDiscriminator,
  detailDiscriminator,
];
