import { LimpidError, listSome } from '@limpid/fileio/base';
import { type BackendArgs, probeStoredImage } from '@limpid/fileio/storage';

export interface ImageSize {
  readonly path: string;
  readonly width: number;
  readonly height: number;
}

const FILES_AT_ONCE = 16;

/** Reads the sizes of images from their headers. The error lists every file that cannot be read. */
export async function measureImages(
  paths: readonly string[],
  backendArgs?: BackendArgs,
): Promise<ImageSize[]> {
  const sizes: ImageSize[] = [];
  const faults: string[] = [];

  for (let start = 0; start < paths.length; start += FILES_AT_ONCE) {
    const some = paths.slice(start, start + FILES_AT_ONCE);
    const results = await Promise.allSettled(
      some.map((path) => probeStoredImage(path, backendArgs)),
    );

    for (const [index, result] of results.entries()) {
      if (result.status === 'fulfilled') {
        sizes.push({ path: some[index], width: result.value.width, height: result.value.height });
      } else if (result.reason instanceof LimpidError) {
        faults.push(result.reason.message);
      } else {
        throw result.reason;
      }
    }
  }

  if (faults.length > 1) {
    throw new LimpidError(`${faults.length} images cannot be read: ${listSome(faults, 3)}`);
  }
  if (faults.length === 1) {
    throw new LimpidError(faults[0]);
  }
  return sizes;
}

/**
 * Checks that each target is `scale` times its input. It may have a remainder of fewer than `scale`
 * pixels a side, which benchmark sets often leave and the datasets trim.
 */
export function checkScale(
  inputs: readonly ImageSize[],
  targets: readonly ImageSize[],
  scale: number,
): void {
  const faults = inputs.flatMap((input, index) => {
    const target = targets[index];
    const fits =
      Math.floor(target.width / scale) === input.width &&
      Math.floor(target.height / scale) === input.height;
    return fits ? [] : [`${describeSize(target)} for ${describeSize(input)}`];
  });

  if (faults.length > 0) {
    throw new LimpidError(
      `in ${faults.length} of ${inputs.length} pairs the ground truth is not ${scale} times the input: ${listSome(faults, 3)}. Check the scale and the folders.`,
    );
  }
}

/** The whole scale that most pairs have, or 1 if there are none. */
export function usualScale(inputs: readonly ImageSize[], targets: readonly ImageSize[]): number {
  const ratios = inputs.map(({ width }, index) => Math.round(targets[index].width / width));
  return Math.max(1, ratios.sort((a, b) => a - b).at(ratios.length >> 1) ?? 1);
}

export function describeSize({ path, width, height }: ImageSize): string {
  return `${path} (${width}×${height})`;
}
