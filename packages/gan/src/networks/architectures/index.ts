/** How each network is told from a state dict, and sized from its shapes. */
import type { AnyModule } from '@limpid/core/nn';
import type { Architecture } from '@limpid/core/weights';

import { styleGan2Architectures } from './stylegan2.js';

export const architectures: readonly Architecture<AnyModule>[] = [
  // One a line.
  ...styleGan2Architectures,
];
