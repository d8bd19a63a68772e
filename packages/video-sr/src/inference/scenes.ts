import { isCut, type Thumbnail, thumbnailOf } from '@limpid/core/inference';
import type { VideoFrame } from '@limpid/fileio/video';

/** The frames between two cuts. They are read as they are asked for, and held until released. */
export interface Scene {
  /** Where in the clip it starts. Every other index counts from there. */
  readonly first: number;
  /** Reads until `count` frames have been read or the scene ends. Gives how many have been. */
  load(count: number): Promise<number>;
  at(index: number): VideoFrame;
  /** The seconds from a frame to the next, in this scene or not. `load` must have looked for it. */
  spanOf(index: number): number;
  /** Whether `load` has reached the end of the clip. */
  endsClip(): boolean;
  /** Lets go of the frames before `index`. */
  release(index: number): void;
}

/**
 * Splits a clip where its scene changes. A network takes only frames of one size, depth and number
 * of channels together, so a change in those also starts a scene.
 */
export async function* scenesOf(
  frames: AsyncIterable<VideoFrame>,
  { sceneCuts }: { sceneCuts: boolean },
): AsyncGenerator<Scene, void, void> {
  const marked = markStarts(frames, sceneCuts);
  try {
    let next = await marked.next();
    let position = 0;

    while (!next.done) {
      const held = new Map([[0, next.value.frame]]);
      let length = 1;
      let hasEnded = false;
      const at = (index: number): VideoFrame => held.get(index)!;

      yield {
        first: position,
        at,
        async load(count) {
          while (length < count && !hasEnded) {
            next = await marked.next();
            if (next.done || next.value.startsScene) {
              hasEnded = true;
            } else {
              held.set(length++, next.value.frame);
            }
          }
          return length;
        },
        spanOf(index) {
          const following = held.get(index + 1) ?? next.value?.frame;
          return following ? following.time - at(index).time : at(index).duration;
        },
        endsClip: () => next.done === true,
        release: (index) => held.forEach((_, each) => each < index && held.delete(each)),
      };

      if (!hasEnded) {
        throw new RangeError('a scene must be read to its end before the next is asked for');
      }
      position += length;
    }
  } finally {
    await marked.return();
  }
}

async function* markStarts(
  frames: AsyncIterable<VideoFrame>,
  sceneCuts: boolean,
): AsyncGenerator<{ frame: VideoFrame; startsScene: boolean }, void, void> {
  let before: { layout: string; thumbnail: Thumbnail | undefined } | undefined;

  for await (const frame of frames) {
    const { width, height, channels, depth } = frame.image;
    const layout = [width, height, channels, depth].join();
    const thumbnail = sceneCuts ? thumbnailOf(frame.image) : undefined;
    const startsScene =
      before?.layout !== layout || (sceneCuts && isCut(before.thumbnail!, thumbnail!));
    before = { layout, thumbnail };
    yield { frame, startsScene };
  }
}
