/** New latents from others of the same generator. */
import { LimpidError } from '@limpid/fileio/base';
import { slerp } from '@limpid/metrics/generative';

import type { Latent } from './latent.js';

export interface PathOptions {
  /** The frames from one key to the next. */
  readonly steps: number;
  /** Whether the last key leads back to the first. */
  readonly loop: boolean;
}

export function countFrames(keys: number, { steps, loop }: PathOptions): number {
  return loop ? keys * steps : (keys - 1) * steps + 1;
}

/** The latents along a path through the keys, at an even pace between each two. */
export function* pathThrough(keys: readonly Latent[], options: PathOptions): Generator<Latent> {
  const [first] = keys;
  if (keys.some(({ label }) => label !== first.label)) {
    const labels = [...new Set(keys.map(({ label }) => label))].join(', ');
    throw new LimpidError(
      `this generator cannot blend classes, and these are of ${labels}. Set one label (--class).`,
    );
  }
  // Noise that changed from frame to frame would flicker. Projected maps are part of their pictures.
  const blendsNoise = keys.every(({ noise }) => typeof noise === 'object');
  const stops = blendsNoise ? keys : keys.map((key) => key.with({ noise: first.noise }));

  for (let frame = 0; frame < countFrames(keys.length, options); frame++) {
    const index = Math.floor(frame / options.steps);
    const share = (frame % options.steps) / options.steps;
    const [from, to] = [stops[index], stops[(index + 1) % stops.length]];
    yield share === 0 ? from : between(from, to, share);
  }
}

function between(from: Latent, to: Latent, share: number): Latent {
  const blend = from.space === 'w' ? alongLine : alongArc;
  const [maps, nextMaps] = [from.noise, to.noise];
  return from.with({
    rows: from.rows.map((row, index) => blend(row, to.rows[index], share)),
    noise:
      typeof maps === 'object' && typeof nextMaps === 'object' && maps !== nextMaps
        ? maps.map((map, layer) => alongArc(map, nextMaps[layer], share))
        : maps,
  });
}

function alongLine(from: Float32Array, to: Float32Array, share: number): Float32Array {
  return from.map((value, i) => value + share * (to[i] - value));
}

/** Halfway along a line, normal noise would be 30% shorter than any that a generator has seen. */
function alongArc(from: Float32Array, to: Float32Array, share: number): Float32Array {
  const length = (1 - share) * lengthOf(from) + share * lengthOf(to);
  return Float32Array.from(slerp(from, to, share), (value) => value * length);
}

function lengthOf(vector: Float32Array): number {
  return Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0));
}
