// The enhancers and generators are `@limpid/sr`'s, so that `limpid upscale` runs their weights.
export { ELAN, RCAN, RRDBPSNet } from '@limpid/sr/networks';

export { LocNet } from './loc-net.js';
