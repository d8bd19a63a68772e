import { type ImageModel, planPasses } from '@limpid/core/inference';

import type { SceneRestorer } from './pass.js';

/** Gives each frame what `limpid upscale` would give it. */
export function frameByFrame(model: ImageModel): SceneRestorer {
  return async function* (scene, { scale, tile, skip, signal, onProgress }) {
    for (let index = 0; index < (await scene.load(index + 1)); index++) {
      scene.release(index);
      const position = scene.first + index;
      if (position < skip) {
        continue;
      }

      let { image } = scene.at(index);
      const sizes = planPasses(image, scale, model.descriptor.scale);
      for (const [run, size] of sizes.entries()) {
        image = await model.run(image, size, {
          tile,
          signal,
          onProgress: ({ done, total }) =>
            onProgress(position + (run + done / total) / sizes.length),
        });
      }
      yield { ...scene.at(index), image };
    }
  };
}
