import type { Component } from '@limpid/core/registry';

import { pixelLosses } from './pixel-losses.js';

export const components: readonly Component[] = [...pixelLosses];
