import type { Limits } from './api.js';

export const MEGABYTE = 1e6;

export const DEFAULT_LIMITS: Limits = {
  uploadBytes: 1000 * MEGABYTE,
  imagePixels: 160e6,
  // A photo of 24 megapixels, four times over.
  resultPixels: 400e6,
  storeBytes: 4000 * MEGABYTE,
  waitingJobs: 8,
};
