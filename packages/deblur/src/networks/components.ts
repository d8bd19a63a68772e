import type { Component } from '@limpid/core/registry';

import { compactKernelWizard } from './compact-kernel-wizard.js';
import { kernelWizard } from './kernel-wizard/kernel-wizard.js';
import { spectralDeblurrer } from './spectral-deblurrer/spectral-deblurrer.js';

export const components: readonly Component[] = [
  kernelWizard,
  compactKernelWizard,
  spectralDeblurrer,
];
