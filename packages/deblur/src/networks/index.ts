export {
  architectures,
  deblurrerArchitectures,
  kernelSpaceArchitectures,
} from './architectures.js';
export { CompactKernelWizard, type CompactKernelWizardOptions } from './compact-kernel-wizard.js';
export { components } from './components.js';
export { CODE_CELL, type KernelCode, KernelSpace } from './kernel-space.js';
export { KernelWizard } from './kernel-wizard/kernel-wizard.js';
export type { KernelWizardOptions } from './kernel-wizard/options.js';
export {
  SpectralDeblurrer,
  type SpectralDeblurrerOptions,
} from './spectral-deblurrer/spectral-deblurrer.js';
