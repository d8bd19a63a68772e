import type { Component } from '@limpid/core/registry';

export const components: readonly Component[] = [
  // One a line.
];
