// Networks whose results can be worked out by hand, and clips to show them.
import { Image } from '@limpid/fileio/image';
import { add, interpolate, lerp, mul, tidy } from '@limpid/ops';

import { paint } from '#test-support/images';

import { driverOf } from '../../src/inference/video-model.js';
import { VideoRunner } from '../../src/inference/video-runner.js';
import {
  RecurrentNetwork,
  SpaceTimeNetwork,
  WindowNetwork,
} from '../../src/networks/video-network.js';

const doubled = (frame) => interpolate(frame, { scale: 2, mode: 'nearest' });

/** Doubles what `draw` makes of a frame, given the whole window. */
export class FakeRecurrent extends RecurrentNetwork {
  lengths = [];

  constructor(draw = (clip, index) => clip[index]) {
    super();
    this.draw = draw;
  }

  *stream(clip, { start, end }) {
    this.lengths.push(clip.length);
    const state = mul(clip[0], 2);
    try {
      yield undefined;
      for (let index = start; index < end; index++) {
        yield tidy(() => doubled(this.draw(clip, index)));
      }
    } finally {
      state.dispose();
    }
  }
}

/** Doubles the frame at one place of its window of five, by way of its encoding. */
export class FakeWindow extends WindowNetwork {
  frames = 5;
  centre = 2;
  encodings = 0;

  constructor(place) {
    super();
    this.place = place;
  }

  encode(frame) {
    this.encodings++;
    return [add(frame, 0)];
  }

  forward(_window, encoded) {
    return doubled(encoded[this.place][0]);
  }
}

/** Fades from one frame to the other. */
export class FakeSpaceTime extends SpaceTimeNetwork {
  queries = [];

  *stream(first, second, query) {
    this.queries.push(query);
    for (const time of query.times) {
      yield tidy(() =>
        interpolate(lerp(first, second, time), { size: query.size, mode: 'nearest' }),
      );
    }
  }
}

export function runnerOf(network, sizeMultiple = 1) {
  const tiling = { size: 0, overlap: 2 };
  const descriptor = { scale: 2, inputChannels: 3, outputChannels: 3, sizeMultiple, tiling };
  return new VideoRunner({ name: 'Fake', identity: 'fake', ...driverOf(network, descriptor) });
}

export async function collect(frames) {
  const all = [];
  for await (const frame of frames) {
    all.push(frame);
  }
  return all;
}

/** One plain frame for each level. */
export const plain = (levels) => levels.map((level) => new Image(paint(4, 4, 3, () => level)));

export const levelsOf = (images) => images.map(({ data }) => data[0]);

export const countTo = (length, step = 1) => Array.from({ length }, (_, index) => index * step);
