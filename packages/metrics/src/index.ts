export { components } from './components.js';
export { psnr } from './psnr.js';
export type { Picture, ScoreOptions } from './scored-pair.js';
export { ssim } from './ssim.js';
