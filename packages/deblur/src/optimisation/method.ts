/** What `createDeblurrer` needs of a method that optimises, and the loading that both share. */
import { ConfigError } from '@limpid/core/registry';
import type { Image, Size } from '@limpid/fileio/image';
import type { Tensor, Tensor4D } from '@limpid/ops';

import type { KernelSpace } from '../networks/kernel-space.js';
import {
  type KernelSpaceSection,
  loadNamedSpace,
  type OptionFileOptions,
  sourceOf,
} from '../option-files.js';
import type { SearchOptions } from './search.js';
import { loadStartCode } from './start-code.js';

export interface MethodOptions extends OptionFileOptions {
  /** A stored code to start from, such as the original's `kernel.pth`. Without it, a start is worked out. */
  warmUpCode?: string;
}

export interface SearchMethod {
  sizeOf(input: Size): Size;
  run(
    input: Image,
    options: SearchOptions & { tile?: number },
    checkAlive: () => void,
  ): Promise<Image>;
}

/** Holds what a method has loaded, so that it is freed even if later loading fails. */
export type Keep = <Part extends { dispose(): void }>(part: Part) => Part;

interface SpaceSettings {
  readonly kernelWizard: KernelSpaceSection;
  readonly kernelDip: { readonly kernelDim?: number | undefined };
  readonly warmupKPath?: string | undefined;
}

export async function loadSpaceAndStart(
  settings: SpaceSettings,
  options: MethodOptions,
  keep: Keep,
): Promise<{ space: KernelSpace; startCode: Tensor4D }> {
  const space = keep((await loadNamedSpace(settings.kernelWizard, options)).network);

  // What a file says of its own model does not hold for another that the caller names.
  const isFilesModel =
    options.model === undefined || settings.kernelWizard.pretrained === undefined;
  const { kernelDim = space.kernelDim } = settings.kernelDip;
  if (isFilesModel && kernelDim !== space.kernelDim) {
    throw new ConfigError(
      { source: sourceOf(options.options), path: 'KernelDIP.kernel_dim' },
      `is ${kernelDim}, but the kernel space has codes of ${space.kernelDim}.`,
    );
  }
  const startCode = keep(await loadStartCode(space, options.warmUpCode ?? settings.warmupKPath));
  return { space, startCode: startCode as Tensor as Tensor4D };
}
