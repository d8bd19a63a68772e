// Kernels over 8-bit pixels. They need no tensors, so this entry point loads no TensorFlow.js.
export { type DetailSums, type RgbBytes, sumDetail, type Window } from './detail.js';
