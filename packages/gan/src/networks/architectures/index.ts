/** How each network is told from a state dict, and sized from its shapes. */
import type { AnyModule } from '@limpid/core/nn';
import type { Architecture } from '@limpid/core/weights';

import { pggan } from './pggan.js';
import { pulseArchitectures } from './pulse.js';
import { styleGan1 } from './stylegan1.js';
import { styleGan2Architectures } from './stylegan2.js';
import { styleGan3 } from './stylegan3.js';
import { bigGanArchitecture } from './biggan.js';
import { sinGanArchitecture } from './singan.js';
import { translationArchitectures } from './translation.js';
import { wganGpArchitecture } from './wgan-gp.js';

export const architectures: readonly Architecture<AnyModule>[] = [
  // One a line.
  pggan,
  styleGan1,
  ...pulseArchitectures,
  ...styleGan2Architectures,
  styleGan3,
  wganGpArchitecture,
  bigGanArchitecture,
  sinGanArchitecture,
  ...translationArchitectures,
];
