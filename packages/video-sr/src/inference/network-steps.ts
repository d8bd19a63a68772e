// Where pixels become tensors and tensors become pixels again.
import { setImmediate as nextTurn } from 'node:timers/promises';

import type { Patch } from '@limpid/core/inference';
import { dispose, tensor, type Tensor4D } from '@limpid/ops';

import type { Clip } from '../networks/video-network.js';

/** Work that pauses after each step, with a frame where that step finished one. */
export type Steps = Generator<Tensor4D | undefined, void, void>;

/** Takes a network through its steps on one tile, and frees its tensors however that ends. */
export async function* runSteps(
  patches: readonly Patch[],
  start: (clip: Clip) => Steps,
  signal: AbortSignal,
): AsyncGenerator<Patch, void, void> {
  const clip = patches.map(({ values, height, width, channels }) =>
    tensor(values, [1, height, width, channels]),
  );
  let steps: Steps | undefined;

  try {
    for (;;) {
      // Kernels block the thread, so this is when the codecs, timers and Ctrl-C get their turn.
      await nextTurn();
      signal.throwIfAborted();
      const { done, value: frame } = (steps ??= start(clip)).next();
      if (done) {
        return;
      }
      if (frame) {
        const [, height, width, channels] = frame.shape;
        const values = await frame.data<'float32'>().finally(() => frame.dispose());
        yield { width, height, channels, values };
      }
    }
  } finally {
    steps?.return();
    dispose(clip);
  }
}
