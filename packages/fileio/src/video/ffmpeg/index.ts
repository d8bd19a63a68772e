export { openFileSink } from './file-sink.js';
export { openVideoFile } from './file-source.js';
export { roundTrip } from './round-trip.js';
