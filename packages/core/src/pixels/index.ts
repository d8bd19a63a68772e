export { allocateLike } from './allocate.js';
export { luma, toBytes, toFloat, toGrey, toLuma, toPixelArray, toRgb } from './colour.js';
export { framesOf, isClip, mapFrames, splitPrediction, stackFrames } from './frames.js';
export {
  crop,
  cropImage,
  cropToMultiple,
  orient,
  type Orientation,
  type Region,
} from './geometry.js';
export { imageGrid } from './image-grid.js';
export { imresize, type ImresizeOptions, imresizeTaps, resizedLength } from './imresize.js';
export { resize, RESIZE_FILTERS, type ResizeFilter, type ResizeOptions } from './resize.js';
