import type { Descriptor } from '@limpid/core/weights';
import { dispose } from '@limpid/ops';

import { frameWindow } from '../frame-window.js';
import type { Clip, EncodedFrame, WindowNetwork } from '../networks/video-network.js';
import { runSteps, type Steps } from './network-steps.js';
import { range, restoreFrames, type SceneRestorer, windowLength } from './pass.js';

/**
 * Gives a window network the frames round each frame, padded at the ends of a scene. A tile is
 * taken through a run of frames at a time, so that their windows share what they have in common.
 */
export function inSlidingWindow(network: WindowNetwork, descriptor: Descriptor): SceneRestorer {
  return async function* (scene, pass) {
    const length = windowLength(scene.at(0).image, pass);
    // Padding takes frames from the far side of a window.
    const reach = network.frames;

    for (let start = 0; ; start += length) {
      scene.release(start - reach);
      const known = await scene.load(start + length + reach);
      if (start >= known) {
        return;
      }

      const end = Math.min(known, start + length);
      const wanted = range(Math.max(start, pass.skip - scene.first), end);
      if (wanted.length === 0) {
        continue;
      }
      const windows = wanted.map((index) => frameWindow(index, known, network));
      const used = [...new Set(windows.flat())];
      const places = windows.map((window) => window.map((index) => used.indexOf(index)));
      const results = restoreFrames(
        {
          inputs: used.map((index) => scene.at(index).image),
          subjects: wanted.map((index) => used.indexOf(index)),
          descriptor,
          infer: (patches) =>
            runSteps(patches, (clip) => slide(network, clip, places), pass.signal),
        },
        pass,
        [scene.first + wanted[0], scene.first + end],
      );

      let [index] = wanted;
      for await (const image of results) {
        yield { ...scene.at(index++), image };
      }
    }
  };
}

function* slide(network: WindowNetwork, clip: Clip, windows: readonly number[][]): Steps {
  const encoded = new Map<number, EncodedFrame>();
  const encodedAt = (place: number): EncodedFrame => {
    encoded.set(place, encoded.get(place) ?? network.encode!(clip[place]));
    return encoded.get(place)!;
  };

  try {
    for (const window of windows) {
      for (const [place, features] of encoded) {
        if (!window.includes(place)) {
          dispose(features);
          encoded.delete(place);
        }
      }
      const frames = window.map((place) => clip[place]);
      yield network.call(frames, network.encode && window.map(encodedAt));
    }
  } finally {
    dispose([...encoded.values()]);
  }
}
