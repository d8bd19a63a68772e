import type { Component } from '@limpid/core/registry';

import { auxiliaryLosses } from './auxiliary-components.js';
import { compositionLosses } from './composition-loss.js';
import { faceIdLoss } from './face-id-loss.js';
import { ganLoss } from './gan-loss.js';
import { gradientLoss } from './gradient-loss.js';
import { gradientPenaltyLoss } from './gradient-penalties.js';
import { lightCnnLoss } from './light-cnn-loss.js';
import { perceptualLosses } from './perceptual-loss.js';
import { pixelLosses } from './pixel-losses.js';
import { psnrLoss } from './psnr-loss.js';
import { regularizers } from './regularizers.js';
import { transferalLoss } from './transferal-loss.js';

export const components: readonly Component[] = [
  ...pixelLosses,
  psnrLoss,
  gradientLoss,
  ...compositionLosses,
  ...regularizers,
  ganLoss,
  gradientPenaltyLoss,
  ...perceptualLosses,
  transferalLoss,
  lightCnnLoss,
  faceIdLoss,
  ...auxiliaryLosses,
];
