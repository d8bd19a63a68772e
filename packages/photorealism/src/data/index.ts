/** A dataset's files. Nothing here loads a tensor library. */
export { CLASS_NAMES, classMasks, ROBUST_CLASSES } from './classes.js';
export {
  type Crop,
  type Match,
  readCrops,
  readMatches,
  writeCrops,
  writeMatches,
} from './crop-tables.js';
export {
  computeCropWeights,
  MatchSampler,
  readCropWeights,
  writeCropWeights,
} from './crop-weights.js';
export {
  type Column,
  columnOf,
  type FileListOptions,
  type FrameFiles,
  type ListKind,
  readFileList,
  stemOf,
} from './file-list.js';
export {
  readClassMasks,
  readGBuffers,
  readPicture,
  readRenderedFrame,
  readRobustLabels,
  type RenderedFrame,
  writeGBuffers,
} from './frame.js';
export {
  type CropFeatures,
  type Neighbours,
  readCropFeatures,
  readNeighbours,
  writeCropFeatures,
  writeNeighbours,
} from './match-arrays.js';
