import { join, parse, relative } from 'node:path';

import { expandInput } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { isImageName } from '@limpid/fileio/image';

/**
 * Finds each input's mask in a folder: the image with the same path below it, whatever the
 * extension. Where `mask` is one file, it serves every input.
 */
export async function pairMasks(input: string, mask: string): Promise<(path: string) => string> {
  const masks = await expandInput(mask);
  if (masks.kind === 'file') {
    return () => mask;
  }

  const byStem = new Map<string, string[]>();
  for (const name of masks.names.filter(isImageName)) {
    byStem.set(stemOf(name), [...(byStem.get(stemOf(name)) ?? []), join(masks.root, name)]);
  }

  const { root } = await expandInput(input);
  return (path) => {
    const stem = stemOf(relative(root, path));
    const found = byStem.get(stem) ?? [];
    if (found.length !== 1) {
      throw new LimpidError(
        found.length === 0
          ? `${path} has no mask: there is no image ${join(masks.root, stem)}.*`
          : `${path} has several masks: ${found.join(', ')}. Keep one.`,
      );
    }
    return found[0];
  };
}

function stemOf(path: string): string {
  const { dir, name } = parse(path);
  return join(dir, name);
}
