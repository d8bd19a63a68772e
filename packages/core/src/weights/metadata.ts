import { LimpidError } from '@limpid/fileio/base';
import type { Metadata } from '@limpid/fileio/checkpoint';
import { parseJson } from '@limpid/fileio/serialization';

import { type ComponentConfig, componentConfig } from '../registry/index.js';

/** Raise it when an older Limpid would misread the file, and commit a fixture of the new version. */
const FORMAT_VERSION = 1;

const VERSION_KEY = 'limpid.version';
const CONFIG_KEY = 'limpid.config';
/** Where a resumable checkpoint records its run. */
export const TRAINING_KEY = 'limpid.training';

/** The metadata of a weights file whose network is `config`. */
export function weightsMetadata(config: ComponentConfig): Record<string, string> {
  // Hugging Face's loaders refuse a file that does not name its framework.
  return { format: 'pt', [VERSION_KEY]: `${FORMAT_VERSION}`, [CONFIG_KEY]: JSON.stringify(config) };
}

/** The config that a file was saved with. Files from other programs have none. */
export function statedConfig(metadata: Metadata, source: string): ComponentConfig | undefined {
  const { [VERSION_KEY]: version, [CONFIG_KEY]: config } = metadata;
  if (version === undefined) {
    return undefined;
  }
  if (!/^\d+$/.test(version) || Number(version) > FORMAT_VERSION) {
    throw new LimpidError(
      `${source}: it has weights format ${version}, and this Limpid reads up to ` +
        `${FORMAT_VERSION}. Update Limpid.`,
    );
  }

  try {
    return componentConfig.parse(parseJson(config, source));
  } catch (cause) {
    throw new LimpidError(
      `${source}: the config in its metadata is damaged. Replace it with "limpid convert --config".`,
      { cause },
    );
  }
}
