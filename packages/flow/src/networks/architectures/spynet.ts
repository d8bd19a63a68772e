import type { Architecture, KeyMap } from '@limpid/core/weights';

import type { FlowNetwork } from '../flow-network.js';
import { SPyNet } from '../spynet.js';
import { describeFlow } from './descriptor.js';

/** It allows any prefix, so that it also serves a network that holds a SPyNet. */
export const fromMMagicSpyNet: KeyMap = (key) =>
  key.replace(
    /(?<=basic_module\.\d\.basic_module\.)(\d)\.conv\./,
    // BasicSR gives each ReLU a number too.
    (_, layer: string) => `${2 * Number(layer)}.`,
  );

export const spyNet: Architecture<FlowNetwork> = {
  name: 'SpyNet',
  aliases: ['SPyNet'],
  signature: ['basic_module.0.basic_module.0.weight', 'basic_module.5.basic_module.8.weight'],
  keyMaps: [fromMMagicSpyNet],
  measure: () => ({
    config: { type: 'basicsr.SpyNet' },
    descriptor: describeFlow(1),
    create: () => new SPyNet(),
  }),
};
