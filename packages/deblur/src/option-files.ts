/** The original's YAML option files. Every one has a section that names the kernel space. */
import { ConfigError, parseOptions, toConfigKey, unusedPaths } from '@limpid/core/registry';
import type { LoadedNetwork } from '@limpid/core/weights';
import { parseYaml } from '@limpid/fileio/serialization';
import { readText } from '@limpid/fileio/storage';
import { z } from 'zod';

import { loadKernelSpace, type LoadingOptions } from './loading.js';
import type { KernelSpace } from './networks/kernel-space.js';

export interface OptionFileOptions extends LoadingOptions {
  /** A YAML option file of the original, or its contents. Other options override it. */
  options?: string | Readonly<Record<string, unknown>>;
  /** Hears of options in it that have no effect. By default, `console.warn`. */
  onNotice?: (message: string) => void;
}

/** Sizes come from the weights, so the other keys of the section change nothing. */
export const kernelSpaceSection = z
  .looseObject({
    pretrained: z.string().optional(),
    kernelDim: z.int().positive().optional(),
    useVae: z.boolean().optional(),
  })
  .prefault({})
  .meta({ configKey: 'KernelWizard' });

export type KernelSpaceSection = z.output<typeof kernelSpaceSection>;

export async function readOptionFile<Options>(
  schema: z.ZodType<Options>,
  { options = {}, onNotice = console.warn }: OptionFileOptions,
): Promise<Options> {
  const source = sourceOf(options);
  const content =
    typeof options === 'string' ? parseYaml(await readText(options), source) : options;
  const parsed = parseOptions(schema, content, { source });

  const idle = unusedPaths(parsed).map((path) => path.replace(/^(image|kernel)_dip/, spellPrior));
  if (idle.length > 0) {
    onNotice(`${source}: these options have no effect here: ${idle.join(', ')}`);
  }
  return parsed;
}

/** Loads the model that the caller names, or else the section's, which must be as it says. */
export async function loadNamedSpace(
  section: KernelSpaceSection,
  given: OptionFileOptions,
): Promise<LoadedNetwork<KernelSpace>> {
  const model = given.model ?? section.pretrained;
  const loaded = await loadKernelSpace({ ...given, model });

  const differing = (['kernelDim', 'useVae'] as const).find(
    (name) => (section[name] ?? loaded.network[name]) !== loaded.network[name],
  );
  if (differing && given.model === undefined) {
    loaded.network.dispose();
    throw new ConfigError(
      { source: sourceOf(given.options), path: `KernelWizard.${toConfigKey(differing)}` },
      `is ${section[differing]}, but ${model ?? 'the bundled model'} has ${loaded.network[differing]}.`,
    );
  }
  return loaded;
}

export function sourceOf(options: OptionFileOptions['options']): string {
  return typeof options === 'string' ? options : 'the options';
}

function spellPrior(_: string, kind: string): string {
  return kind === 'image' ? 'ImageDIP' : 'KernelDIP';
}
