/** The frozen generator whose pictures are the only ones that the search considers. */
import type { AnyModule } from '@limpid/core/nn';
import { loadNetwork } from '@limpid/core/weights';
import { resolveModel } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import { task as ganTask } from '@limpid/gan/commands';
import {
  architectures,
  PulseMapping,
  PulseSynthesis,
  StyleBasedGenerator,
  StyleGAN1Generator,
} from '@limpid/gan/networks';
import {
  add,
  concat,
  flip,
  mul,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import type { LoadingOptions } from '../../loading.js';
import type { Keep } from '../method.js';

export interface DomainGenerator {
  /** Which of the original's two recipes suits it. */
  readonly version: 1 | 2;
  readonly side: number;
  readonly noiseSize: number;
  readonly numLatents: number;
  readonly latentSize: number;
  readonly noiseSides: readonly number[];
  map(noise: Tensor2D): Tensor2D;
  /** RGB from 0 to 1, and not clamped. */
  draw(latents: Tensor3D, noise: readonly Tensor4D[]): Tensor4D;
}

export async function loadGenerator(
  names: { generator: string; mapping?: string | undefined },
  { signal, onProgress }: LoadingOptions,
  keep: Keep,
): Promise<DomainGenerator> {
  const load = async (
    name: string,
  ): Promise<{ network: AnyModule; holding: string; colours: number }> => {
    const source = await resolveModel(name, ganTask.zoo, { signal, onProgress });
    const { network, architecture, descriptor } = await loadNetwork(source, architectures);
    const holding = `${name} holds a ${architecture.name}`;
    return { network: keep(network), holding, colours: descriptor.outputChannels };
  };

  const { network, holding, colours } = await load(names.generator);
  if (!(network instanceof PulseSynthesis || network instanceof StyleBasedGenerator)) {
    throw new LimpidError(`${holding}. Deblurring needs a StyleGAN or StyleGAN2 generator.`);
  }
  if (colours !== 1 && colours !== 3) {
    throw new LimpidError(`${holding} that makes ${colours} channels. Images need 1 or 3.`);
  }

  if (network instanceof PulseSynthesis) {
    if (names.mapping === undefined) {
      throw new LimpidError(
        `${holding}, which is half of a StyleGAN. Set the mapping (--mapping) to its mapping.pt.`,
      );
    }
    const other = await load(names.mapping);
    if (
      !(other.network instanceof PulseMapping) ||
      other.network.latentSize !== network.latentSize
    ) {
      throw new LimpidError(
        `${other.holding}. The mapping must be PULSE's, with latents of ${network.latentSize}.`,
      );
    }
    return fromPulse(network, other.network);
  }

  if (names.mapping !== undefined) {
    throw new LimpidError(`${holding}, which has its own mapping. Leave the mapping out.`);
  }
  if (network.numClasses > 0) {
    throw new LimpidError(`${holding} with classes. Deblurring needs a generator without them.`);
  }
  return fromStyleBased(network as StyleBasedGenerator);
}

function fromPulse(synthesis: PulseSynthesis, mapping: PulseMapping): DomainGenerator {
  const { outScale: side, numLatents, latentSize, noiseSides } = synthesis;
  return {
    version: 1,
    side,
    noiseSize: latentSize,
    numLatents,
    latentSize,
    noiseSides,
    map: (noise) => mapping.call(noise),
    draw: (latents, noise) => tidy(() => toColours(synthesis.call(latents, noise))),
  };
}

function fromStyleBased(network: StyleBasedGenerator): DomainGenerator {
  const { outScale: side, noiseSize, numLatents, latentSize, noiseSides } = network;
  return {
    version: network instanceof StyleGAN1Generator ? 1 : 2,
    side,
    noiseSize,
    numLatents,
    latentSize,
    noiseSides,
    map: (noise) => network.map(noise),
    draw: (latents, layerNoise) =>
      tidy(() => {
        const image = network.synthesize(latents, { layerNoise });
        return toColours(network.channelOrder === 'BGR' ? flip(image, 3) : image);
      }),
  };
}

function toColours(image: Tensor4D): Tensor4D {
  const colours = mul(add(image, 1), 0.5);
  return colours.shape[3] === 1 ? concat([colours, colours, colours]) : colours;
}
