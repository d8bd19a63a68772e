/** Finds the latent of an image by gradient descent (Karras et al., 2020, appendix D). */
import { setImmediate } from 'node:timers/promises';

import type { Progress } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import {
  type AdamState,
  adamUpdate,
  add,
  broadcastTo,
  differentiate,
  dispose,
  mul,
  Random,
  tensor,
  type Tensor,
  type Tensor3D,
  type Tensor4D,
  tidy,
  zeros,
} from '@limpid/ops';

import { normalNoise, sampleLabels, sampleNoise } from '../networks/generator.js';
import { Latent, splitRows } from './latent.js';
import { noisePenalty, standardised } from './noise-maps.js';
import type { Distance } from './projection-target.js';
import type { Sampler } from './sampler.js';

const SPREAD_SAMPLES = 10_000;
const NOISE_PENALTY_WEIGHT = 1e5;
const ADAM = { betas: [0.9, 0.999], epsilon: 1e-8 } as const;

/** The latent is jittered at first, by this share of the latents' spread, to escape poor minima. */
const JITTER = 0.05;
/** Shares of the steps. */
const JITTER_ENDS = 0.75;
const WARM_UP = 0.05;
const COOL_DOWN = 0.25;

export interface Search {
  readonly space: 'w' | 'w+';
  readonly steps: number;
  readonly learningRate: number;
  readonly seed: number;
  readonly label?: number | undefined;
  readonly distance: Distance;
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

export async function findLatent(
  sampler: Sampler,
  target: Tensor4D,
  search: Search,
): Promise<{ latent: Latent; distance: number }> {
  const { steps, signal, onProgress } = search;
  const network = sampler.requireStyle('projection');
  const { numLatents, latentSize, noiseSides } = network;
  const random = new Random('projection', search.seed);
  const { centre, spread } = await measureLatents(sampler, search.label);

  const everyRow = (latent: Tensor): Tensor3D => broadcastTo(latent, [1, numLatents, latentSize]);
  const distanceOf = (latent: Tensor, maps: Tensor[]): Tensor => {
    const images = network.synthesize(everyRow(latent), { layerNoise: maps as Tensor4D[] });
    return search.distance(sampler.toColours(images), target);
  };

  /** The latent comes first, and then each layer's noise map. */
  const advance = (before: readonly AdamState[], step: number): AdamState[] => {
    const parameters = before.map(({ parameter }) => parameter);
    const [latent, ...maps] = parameters;
    const { jitter, rate } = scheduleAt(step / steps, (step + 1) / steps);
    const offset = mul(normalNoise(latent.shape, random), jitter * spread);

    const { gradients } = differentiate(() => {
      const penalty = mul(noisePenalty(maps as Tensor4D[]), NOISE_PENALTY_WEIGHT);
      return add(distanceOf(add(latent, offset), maps), penalty);
    }, parameters);

    const settings = { ...ADAM, learningRate: rate * search.learningRate, step: step + 1 };
    return before.map((state, index) => {
      const next = adamUpdate(state, gradients[index]!, settings);
      return index === 0 ? next : { ...next, parameter: standardised(next.parameter) };
    });
  };

  let states = tidy((): AdamState[] => {
    const rows = search.space === 'w' ? 1 : numLatents;
    return [
      broadcastTo(tensor(centre, [1, 1, latentSize]), [1, rows, latentSize]),
      ...noiseSides.map((side) => normalNoise([1, side, side, 1], random)),
    ].map((parameter) => {
      return { parameter, mean: zeros(parameter.shape), variance: zeros(parameter.shape) };
    });
  });
  const release = (): void =>
    states.forEach(({ parameter, mean, variance }) => dispose(parameter, mean, variance));

  try {
    onProgress?.({ done: 0, total: steps });
    for (let step = 0; step < steps; step++) {
      await setImmediate();
      signal?.throwIfAborted();
      sampler.checkAlive();

      const next = tidy(() => advance(states, step));
      release();
      states = next;
      if (!(await states[0].parameter.data()).every(Number.isFinite)) {
        throw new LimpidError(
          `projection diverged at step ${step + 1}. Lower the learning rate, or check the weights.`,
        );
      }
      onProgress?.({ done: step + 1, total: steps });
    }

    const [latent, ...maps] = states.map(({ parameter }) => parameter);
    const [distance] = await sampler.valuesOf(() => distanceOf(latent, maps));
    const rows = splitRows(await sampler.valuesOf(() => everyRow(latent)), numLatents);
    const noise = await Promise.all(maps.map(async (map) => Float32Array.from(await map.data())));
    return {
      latent: new Latent({ space: 'w', rows, noise: noise.length > 0 ? noise : undefined }),
      distance,
    };
  } finally {
    release();
  }
}

/** The jitter and the share of the learning rate, for a step between two shares of the search. */
function scheduleAt(start: number, end: number): { jitter: number; rate: number } {
  const cooling = Math.min(1, (1 - start) / COOL_DOWN);
  return {
    jitter: JITTER * Math.max(0, 1 - start / JITTER_ENDS) ** 2,
    rate: (Math.min(1, end / WARM_UP) * (1 - Math.cos(Math.PI * cooling))) / 2,
  };
}

/** The mean latent, of one class or of all, and the root mean square of the distances from it. */
async function measureLatents(
  sampler: Sampler,
  label: number | undefined,
): Promise<{ centre: Float32Array; spread: number }> {
  const network = sampler.requireStyle('projection');
  const { latentSize } = network;
  const random = new Random('latent spread');
  const labels = sampleLabels(network, SPREAD_SAMPLES, random)?.map((drawn) => label ?? drawn);
  const values = await sampler.valuesOf(() =>
    network.map(sampleNoise(network, SPREAD_SAMPLES, random), { labels }),
  );

  const centre = new Float64Array(latentSize);
  values.forEach((value, i) => (centre[i % latentSize] += value / SPREAD_SAMPLES));
  const squares = values.reduce((sum, value, i) => sum + (value - centre[i % latentSize]) ** 2, 0);
  return { centre: Float32Array.from(centre), spread: Math.sqrt(squares / SPREAD_SAMPLES) };
}
