import { type Restoration, restoreInTiles, scaledSize } from '@limpid/core/inference';
import type { Image } from '@limpid/fileio/image';
import type { VideoFrame } from '@limpid/fileio/video';

import type { Scene } from './scenes.js';

/** What holds for the whole of one run over a clip. */
export interface Pass {
  readonly scale: number;
  /** How many frames come out for each that goes in. */
  readonly timeScale: number;
  /** Whether the clip's last frame is repeated to fill its time, as any other scene's is. */
  readonly holdsEnd: boolean;
  readonly tile: number | undefined;
  readonly window: number | undefined;
  /** How many results, from the start of the clip, an earlier run has made. */
  readonly skip: number;
  readonly signal: AbortSignal;
  /** Takes how many frames of the clip have been worked on, which may be a fraction. */
  readonly onProgress: (frames: number) => void;
}

/**
 * Gives the results for a scene in order, less those that `skip` covers, and reads it to its end.
 * The rest are the same whatever is skipped, so a resumed run equals one left alone.
 */
export type SceneRestorer = (scene: Scene, pass: Pass) => AsyncGenerator<VideoFrame, void, void>;

const USUAL_WINDOW = 30;
const SHORTEST_WINDOW = 12;
/** Results are held until their last tile is done, so large ones get a shorter window. */
const BYTES_OF_RESULTS = 1e9;

/** How many results to make at a time. */
export function windowLength(frame: Image, { window, scale }: Pass): number {
  const fitting = Math.floor(BYTES_OF_RESULTS / (frame.data.byteLength * scale ** 2));
  return window ?? Math.max(SHORTEST_WINDOW, Math.min(USUAL_WINDOW, fitting));
}

/** Runs a network on some frames. Progress moves from `from` to `to`, in frames of the clip. */
export function restoreFrames(
  { infer, ...job }: Omit<Restoration, 'size'>,
  { scale, tile, onProgress }: Pass,
  [from, to]: readonly [from: number, to: number],
): AsyncGenerator<Image, void, void> {
  let tiles = { done: 0, total: 1 };
  const restoration: Restoration = {
    ...job,
    size: scaledSize(job.inputs[0], scale),
    async *infer(...tile) {
      let made = 0;
      for await (const patch of infer(...tile)) {
        const share = (tiles.done + ++made / job.subjects.length) / tiles.total;
        onProgress(from + (to - from) * share);
        yield patch;
      }
    },
  };
  return restoreInTiles(restoration, { tile, onProgress: (progress) => (tiles = progress) });
}

/** The whole numbers from `start` up to, but without, `end`. */
export function range(start: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - start) }, (_, index) => start + index);
}
