/** How each network is told from a state dict, and sized from its shapes. */
import type { Architecture } from '@limpid/core/weights';

import type { VideoNetwork } from '../video-network.js';

export const architectures: readonly Architecture<VideoNetwork>[] = [
  // One a line.
];
