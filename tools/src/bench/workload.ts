// The files that every side of a race starts from.
import { join } from 'node:path';

import { type AnyModule, isDerived, type Module, withoutInitialisation } from '@limpid/core/nn';
import { type ComponentConfig, Registry } from '@limpid/core/registry';
import { type StoredTensor, writeSafetensors } from '@limpid/fileio/checkpoint';
import { components as flowNetworks } from '@limpid/flow/networks';
import { components as ganNetworks } from '@limpid/gan/networks';
import { useBackend } from '@limpid/ops';
import { components as srNetworks } from '@limpid/sr/networks';
import { components as videoNetworks } from '@limpid/video-sr/networks';

import { seeded } from '../reference/seeded.js';

/** The official ×4 layouts. Each type and option is also known to tools/peers/networks.py. */
export const NETWORKS = {
  compact: { type: 'basicsr.SRVGGNetCompact', num_feat: 64, num_conv: 16 },
  rrdbnet: { type: 'basicsr.RRDBNet', num_feat: 64, num_block: 23, num_grow_ch: 32 },
  msrresnet: { type: 'basicsr.MSRResNet', num_feat: 64, num_block: 16 },
  edsr: { type: 'basicsr.EDSR', num_feat: 64, num_block: 16 },
  // The scale costs nothing, and keeps 200 seeded blocks from growing without bound.
  rcan: { type: 'basicsr.RCAN', num_feat: 64, num_group: 10, num_block: 20, res_scale: 0.1 },
  swinir: {
    type: 'basicsr.SwinIR',
    embed_dim: 180,
    depths: [6, 6, 6, 6, 6, 6],
    num_heads: [6, 6, 6, 6, 6, 6],
    window_size: 8,
    mlp_ratio: 2,
    upsampler: 'pixelshuffle',
    upscale: 4,
  },
} satisfies Record<string, ComponentConfig>;

export const SCALE = 4;

export interface Workload {
  readonly network: ComponentConfig;
  /** Paths of safetensors files, in PyTorch's layouts. */
  readonly weights: string;
  readonly inputs: string;
}

/** What the seeded values under a key are multiplied by. */
type GainOf = (key: string) => number;

export function emptyNetwork(config: ComponentConfig): Module {
  const registry = new Registry([...srNetworks, ...flowNetworks, ...videoNetworks, ...ganNetworks]);
  return withoutInitialisation(() => registry.build('network', config)) as Module;
}

/** Writes seeded weights, and seeded images of the given shapes around mid-grey. */
export async function writeWorkload(
  folder: string,
  network: ComponentConfig,
  images: Readonly<Record<string, { shape: number[]; spread?: number }>>,
  gainOf?: GainOf,
): Promise<Workload> {
  const workload = {
    network,
    weights: join(folder, 'weights.safetensors'),
    inputs: join(folder, 'inputs.safetensors'),
  };

  await useBackend('wasm');
  await writeSeededWeights(workload.weights, emptyNetwork(network), gainOf);

  const inputs = Object.entries(images).map(([name, { shape, spread = 0.5 }]) =>
    seededEntry(name, shape, 0.5, spread),
  );
  await writeSafetensors(workload.inputs, new Map(inputs));
  return workload;
}

/** Writes seeded weights for a module, which it disposes. */
export async function writeSeededWeights(
  path: string,
  module: AnyModule,
  gainOf: GainOf = () => 1,
): Promise<void> {
  const stored = [...module.stateDict()].filter(([, value]) => !isDerived(value));
  const weights = stored.map(([name, { shape, size }]) => {
    // Kernels keep activations near unit size, so that every layer shows in the result.
    const spread = shape.length > 1 ? Math.sqrt((3 * shape[0]) / size) : 0.2;
    return seededEntry(name, shape, name.endsWith('running_var') ? 1 : 0, spread * gainOf(name));
  });
  module.dispose();
  await writeSafetensors(path, new Map(weights));
}

function seededEntry(
  name: string,
  shape: number[],
  center: number,
  spread: number,
): [string, StoredTensor] {
  return [name, { dtype: 'float32', shape, data: seeded(name, shape, center, spread) }];
}
