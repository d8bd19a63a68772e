/** How each network is told from a state dict, and sized from its shapes. */
import type { AnyModule } from '@limpid/core/nn';
import type { Architecture } from '@limpid/core/weights';

import { styleGan2Architectures } from './stylegan2.js';
import { bigGanArchitecture } from './biggan.js';
import { sinGanArchitecture } from './singan.js';
import { translationArchitectures } from './translation.js';
import { wganGpArchitecture } from './wgan-gp.js';

export const architectures: readonly Architecture<AnyModule>[] = [
  // One a line.
  ...styleGan2Architectures,
  wganGpArchitecture,
  bigGanArchitecture,
  sinGanArchitecture,
  ...translationArchitectures,
];
