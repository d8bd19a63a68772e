import type { Descriptor } from '@limpid/core/weights';
import type { Image } from '@limpid/fileio/image';

import type { SpaceTimeNetwork } from '../networks/video-network.js';
import { runSteps } from './network-steps.js';
import { type Pass, range, restoreFrames, type SceneRestorer } from './pass.js';

/** Two frames in a row, and the moments to draw, from 0 at the first to 1 at the second. */
export interface Interval {
  readonly first: Image;
  readonly second: Image;
  readonly times: readonly number[];
  /** Where progress starts and ends, in frames of the clip. */
  readonly progress: readonly [from: number, to: number];
}

export type DrawInterval = (interval: Interval, pass: Pass) => AsyncIterable<Image>;

/** So that 10 × 1.1, which is a little over 11, still lands on a frame. */
const ROUNDING = 1e-6;
/** Results are held until their last tile is done. */
const TIMES_AT_ONCE = 16;

/**
 * Result `n` shows the clip at frame `n / timeScale`. Nothing lies between two scenes, so the last
 * frame of one is held until the next begins.
 */
export function retimed(draw: DrawInterval): SceneRestorer {
  return async function* (scene, pass) {
    const { timeScale, skip } = pass;
    const resultsBefore = (position: number): number => Math.ceil(position * timeScale - ROUNDING);

    for (let index = 0; index < (await scene.load(index + 2)); index++) {
      scene.release(index - 1);
      const position = scene.first + index;
      const isLast = index + 1 === (await scene.load(index + 2));
      const stopsHere = isLast && scene.endsClip() && !pass.holdsEnd;
      const end = stopsHere
        ? Math.floor(position * timeScale + ROUNDING) + 1
        : resultsBefore(position + 1);
      const times = range(Math.max(skip, resultsBefore(position)), end)
        .map((result) => result / timeScale - position)
        .map((time) => (time < ROUNDING ? 0 : time));
      if (times.length === 0) {
        continue;
      }

      const frame = scene.at(index);
      const span = scene.spanOf(index);
      const images = isLast
        ? hold(draw, scene.at(Math.max(0, index - 1)).image, frame.image, times, position, pass)
        : between(draw, frame.image, scene.at(index + 1).image, times, position, pass);

      let made = 0;
      for await (const image of images) {
        const time = frame.time + span * times[made++];
        yield timeScale === 1 ? { ...frame, image } : { image, time, duration: span / timeScale };
      }
    }
  };
}

async function* between(
  draw: DrawInterval,
  first: Image,
  second: Image,
  times: readonly number[],
  position: number,
  pass: Pass,
): AsyncGenerator<Image, void, void> {
  for (let start = 0; start < times.length; start += TIMES_AT_ONCE) {
    const end = start + TIMES_AT_ONCE;
    const progress = [position + times[start], position + (times[end] ?? 1)] as const;
    yield* draw({ first, second, times: times.slice(start, end), progress }, pass);
  }
}

async function* hold(
  draw: DrawInterval,
  before: Image,
  last: Image,
  times: readonly number[],
  position: number,
  pass: Pass,
): AsyncGenerator<Image, void, void> {
  const progress = [position, position + 1] as const;
  for await (const image of draw({ first: before, second: last, times: [1], progress }, pass)) {
    yield* times.map(() => image);
  }
}

export function drawnByNetwork(network: SpaceTimeNetwork, descriptor: Descriptor): DrawInterval {
  return ({ first, second, times, progress }, pass) =>
    restoreFrames(
      {
        inputs: [first, second],
        subjects: times,
        descriptor,
        drawsAnySize: true,
        infer: (patches, { width, height }, within) =>
          runSteps(
            patches,
            (pair) => network.stream(pair[0], pair[1], { times, size: [height, width], within }),
            pass.signal,
          ),
      },
      pass,
      progress,
    );
}
