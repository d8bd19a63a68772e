export { bleedColours } from './alpha.js';
export { expandInput } from './batch-inputs.js';
export {
  type BatchOptions,
  type BatchPlan,
  type Failure,
  type FileJob,
  type Job,
  planBatch,
} from './batch-plan.js';
export { printBatchReport } from './batch-report.js';
export { type BatchReport, runBatch } from './batch-run.js';
export { planImages, processImages } from './image-batch.js';
export { type FinishedTile, ImageModel, type Progress, type RunOptions } from './image-model.js';
export { explainOtherTask, identifyWeights } from './other-task.js';
export { planPasses, scaledSize } from './passes.js';
export { clampPatch, greyOf, type Patch, toGreyPatch, writeRow } from './patch.js';
export { lanczos, LANCZOS_LOBES } from './resampling.js';
export { isCut, type Thumbnail, thumbnailOf } from './scene-cuts.js';
export { checkChannels, checkTile, type Restoration, restoreInTiles } from './tiled-restoration.js';
export { planSpans, type Span } from './tiling.js';
export { videoBeside } from './video-beside.js';
