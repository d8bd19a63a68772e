export { openFileSink } from './file-sink.js';
export { openVideoFile } from './file-source.js';
