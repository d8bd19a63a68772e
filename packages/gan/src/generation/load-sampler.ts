import { extname } from 'node:path';

import type { AnyModule } from '@limpid/core/nn';
import { type LoadedNetwork, loadNetwork } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';
import type { Size } from '@limpid/fileio/image';
import { exists } from '@limpid/fileio/storage';

import { architectures } from '../networks/architectures/index.js';
import { isGenerator } from '../networks/generator.js';
import { SinGANMultiScaleGenerator } from '../networks/singan/generator.js';
import { readSamplingData } from '../networks/singan/sampling-data.js';
import { Sampler } from './sampler.js';

export async function loadSampler(source: string, samplingData?: string): Promise<Sampler> {
  const loaded = await loadNetwork(source, architectures);
  try {
    return await samplerOf(loaded, source, samplingData);
  } catch (error) {
    loaded.network.dispose();
    throw error;
  }
}

async function samplerOf(
  { network, descriptor, architecture, config }: LoadedNetwork<AnyModule>,
  source: string,
  samplingData: string | undefined,
): Promise<Sampler> {
  const { task, outputChannels: channels, outputSize } = descriptor;
  const holding = `${source} holds a ${architecture.name}`;
  const isSinGan = network instanceof SinGANMultiScaleGenerator;

  if (task !== 'generation') {
    const advice =
      task === 'translation' ? 'Run "limpid translate".' : "Use a generator's weights.";
    throw new LimpidError(`${holding}, for ${task}. ${advice}`);
  }
  if (channels !== 1 && channels !== 3) {
    throw new LimpidError(`${holding} that makes ${channels} channels. Images need 1 or 3.`);
  }
  if (!isSinGan && samplingData !== undefined) {
    throw new LimpidError(`${holding}, and only SinGAN takes sampling data. Leave it out.`);
  }

  const size = isSinGan
    ? await prepareSinGan(network, source, samplingData)
    : { width: outputSize!, height: outputSize! };
  if (!isGenerator(network)) {
    throw new Error(`${architecture.name} is described as a generator, but is none`);
  }
  const hasFixedNoise = config.fixed_noise === true;
  return new Sampler(network, {
    architecture: architecture.name,
    ...size,
    channels,
    hasFixedNoise,
  });
}

async function prepareSinGan(
  network: SinGANMultiScaleGenerator,
  source: string,
  given: string | undefined,
): Promise<Size> {
  let data = given === undefined ? network.sampling : await readSamplingData(given);
  if (!data) {
    const beside = `${source.slice(0, source.length - extname(source).length)}.pkl`;
    if (!(await exists(beside))) {
      throw new LimpidError(
        `${source} is a SinGAN without the sizes of its stages, which MMagic keeps in a .pkl file. ` +
          `Save that as ${beside}, or set the sampling data (--sampling-data) to it.`,
      );
    }
    data = await readSamplingData(beside);
  }

  network.useSampling(data);
  const [height, width] = data.sizes.at(-1)!;
  return { width, height };
}
