import type { FaceRestorer, FaceRestorerOptions } from './face-restorer.js';

export type { Landmarks } from './alignment.js';
export type { FaceRestorer, FaceRestorerOptions, RestoreFacesOptions } from './face-restorer.js';

/**
 * Loads DFDNet, to restore the faces in any number of photos.
 *
 * @example
 * const restorer = await createFaceRestorer();
 * const image = await restorer.run('family.jpg', { scale: 2 });
 * await image.save('family-restored.png');
 * restorer.dispose();
 */
export async function createFaceRestorer(options: FaceRestorerOptions = {}): Promise<FaceRestorer> {
  // Most programs only upscale, and should not wait for this code to load.
  const { loadFaceRestorer } = await import('./face-restorer.js');
  return loadFaceRestorer(options);
}
