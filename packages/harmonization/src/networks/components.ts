import type { Component } from '@limpid/core/registry';

import { hinetComponent } from './hinet.js';

/** The networks that a config can name. */
export const networks: readonly Component[] = [hinetComponent];
