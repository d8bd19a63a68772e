export { architectures } from './architectures/index.js';
export { CompactResNet, type CompactResNetOptions } from './compact-res-net.js';
export { components } from './components.js';
export { DFDNet, type DFDNetOptions } from './dfdnet/dfd-net.js';
export { PartDictionary } from './dfdnet/dictionary.js';
export type { PartBoxes } from './dfdnet/parts.js';
export { EDSR, type EDSROptions } from './edsr.js';
export { EDSRNet, type EDSRNetOptions } from './edsr-net.js';
export { ELAN, type ELANOptions } from './elan/elan.js';
export { MMagicMSRResNet, type MMagicMSRResNetOptions } from './mmagic-msr-res-net.js';
export {
  UNetDiscriminatorSN,
  type UNetDiscriminatorSNOptions,
} from './discriminators/unet-discriminator.js';
export {
  VGGStyleDiscriminator,
  type VGGStyleDiscriminatorOptions,
} from './discriminators/vgg-style-discriminator.js';
export { MSRResNet, type MSRResNetOptions } from './msr-res-net.js';
export { RCAN, type RCANOptions } from './rcan.js';
export { ResidualBlock } from '@limpid/core/nn';
export { RRDBNet, type RRDBNetOptions } from './rrdb-net.js';
export { RRDBPSNet, type RRDBPSNetOptions } from './rrdb-ps-net.js';
export { SRVGGNetCompact, type SRVGGNetCompactOptions } from './srvgg-net-compact.js';
export type { SwinIROptions } from './swin-ir/options.js';
export { SwinIR } from './swin-ir/swin-ir.js';
export { zoo } from '../zoo.js';
