export type { LabelledPicture } from './aligned-patches.js';
export {
  loadPatchFeatures,
  type PatchFeatures,
  skvd,
  type Skvd,
  type SkvdOptions,
} from './skvd.js';
