import type { Component } from '@limpid/core/registry';

import { components as networks } from '../networks/components.js';

export const components: readonly Component[] = [
  // One a line.
  ...networks,
];
