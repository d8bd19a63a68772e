import type { Descriptor } from '@limpid/core/weights';
import type { Image } from '@limpid/fileio/image';

import type { RecurrentNetwork } from '../networks/video-network.js';
import { runSteps } from './network-steps.js';
import { range, restoreFrames, type SceneRestorer, windowLength } from './pass.js';

const SHARED_WITH_NEXT = 1 / 4;

/**
 * A recurrent network looks both ways, so it needs an end to start from, and gets a scene in
 * windows. The frames that two windows share fade from one's result to the other's. That spreads
 * their disagreement thinly, and gives least weight to the ends of a window, which saw least.
 */
export function inOverlappingWindows(
  network: RecurrentNetwork,
  descriptor: Descriptor,
): SceneRestorer {
  return async function* (scene, pass) {
    const window = windowLength(scene.at(0).image, pass);
    const overlap = Math.round(window * SHARED_WITH_NEXT);
    const fading = new Map<number, Image>();

    for (let start = 0, isLast = false; !isLast; start += window - overlap) {
      scene.release(start);
      const known = await scene.load(start + window + 1);
      isLast = known <= start + window;
      const end = Math.min(known, start + window);
      const handover = isLast ? end : end - overlap;

      let index = Math.max(start, pass.skip - scene.first);
      if (index >= end) {
        continue;
      }
      const wanted = { start: index - start, end: end - start };
      const results = restoreFrames(
        {
          inputs: range(start, end).map((each) => scene.at(each).image),
          subjects: range(wanted.start, wanted.end),
          descriptor,
          infer: (patches) =>
            runSteps(patches, (clip) => network.stream(clip, wanted), pass.signal),
        },
        pass,
        [scene.first + index, scene.first + Math.max(index, handover)],
      );

      for await (const image of results) {
        const earlier = fading.get(index);
        if (earlier) {
          mixInto(image, earlier, 1 - (index - start + 1) / (overlap + 1));
          fading.delete(index);
        }
        if (index < handover) {
          yield { ...scene.at(index), image };
        } else {
          fading.set(index, image);
        }
        index++;
      }
    }
  };
}

function mixInto({ data }: Image, { data: other }: Image, share: number): void {
  for (let index = 0; index < data.length; index++) {
    data[index] += (other[index] - data[index]) * share + 0.5;
  }
}
