export { architectures } from './architectures.js';
export { CompactResNet, type CompactResNetOptions } from './compact-res-net.js';
export { components } from './components.js';
export { MSRResNet, type MSRResNetOptions } from './msr-res-net.js';
export { RRDBNet, type RRDBNetOptions } from './rrdb-net.js';
export { SRVGGNetCompact, type SRVGGNetCompactOptions } from './srvgg-net-compact.js';
