import { isCut, type Thumbnail, thumbnailOf } from '@limpid/core/inference';

import type { Lut } from '../inference/lut.js';
import type { Subject } from '../masks/foreground.js';
import type { KeyFrame } from './key-frames.js';

/**
 * Predicts the LUTs of a clip's key frames, and gives each frame the keys of its shot. A shot ends
 * at a scene cut, or where the foreground leaves, and a frame with no foreground has no keys. Its
 * keys are its first frame, every `interval`-th after that, and its last.
 */
export async function findKeyFrames(
  subjects: AsyncIterable<Subject>,
  interval: number,
  predict: (subject: Subject) => Promise<Lut>,
): Promise<(readonly KeyFrame[] | undefined)[]> {
  const keysByFrame: (KeyFrame[] | undefined)[] = [];
  let shot: { keys: KeyFrame[]; last: Subject; thumbnail: Thumbnail } | undefined;

  const endShot = async (): Promise<void> => {
    const frame = keysByFrame.length - 1;
    if (shot && shot.keys.at(-1)?.frame !== frame) {
      shot.keys.push({ frame, lut: await predict(shot.last) });
    }
    shot = undefined;
  };

  for await (const subject of subjects) {
    const thumbnail = subject.foreground.isEmpty ? undefined : thumbnailOf(subject.image);
    if (!thumbnail || (shot && isCut(shot.thumbnail, thumbnail))) {
      await endShot();
    }

    if (thumbnail) {
      const frame = keysByFrame.length;
      const keys = shot?.keys ?? [];
      if (keys.length === 0 || frame - keys[keys.length - 1].frame === interval) {
        keys.push({ frame, lut: await predict(subject) });
      }
      shot = { keys, last: subject, thumbnail };
    }
    keysByFrame.push(shot?.keys);
  }
  await endShot();
  return keysByFrame;
}
