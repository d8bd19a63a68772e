export { LimpidError } from '@limpid/fileio/base';

export type { Agreement } from './labels/agreement.js';
export { hasDetail, type PatchScore, scorePatch } from './patches/scores.js';
export { collect, type CollectOptions, type CollectReport } from './steps/collect.js';
export { enhance, type EnhanceOptions, type EnhanceReport } from './steps/enhance.js';
export { evaluate, type EvaluateOptions, type EvaluationReport } from './steps/evaluate.js';
export { regroup, type RegroupOptions, type RegroupReport } from './steps/regroup.js';
export {
  type SelectionReport,
  selectPatches,
  type SelectPatchesOptions,
} from './steps/select-patches.js';
