import type { Component } from '@limpid/core/registry';

import { styleGan2Components } from './stylegan2/components.js';

export const components: readonly Component[] = [
  // One a line.
  ...styleGan2Components,
];
