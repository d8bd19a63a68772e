export { dialects } from '../dialects/index.js';
export { zoo } from '../zoo.js';
export { components } from './components.js';
export { blurKernel, type BlurKernelOptions, sincKernel } from './real-esrgan/blur-kernels.js';
export { diffJpeg } from './real-esrgan/diff-jpeg.js';
export { filter2d, unsharpMask, type UnsharpMaskOptions } from './real-esrgan/filters.js';
