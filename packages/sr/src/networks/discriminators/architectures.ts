import type { Architecture } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';

/** Training saves a discriminator beside each generator, so the two files are easily mistaken. */
export const discriminatorArchitectures: readonly Architecture[] = [
  discriminator('VGGStyleDiscriminator', ['conv0_0.weight', 'bn4_1.weight', 'linear2.weight']),
  discriminator('UNetDiscriminatorSN', ['conv0.weight', 'conv8.weight_orig', 'conv9.weight']),
];

function discriminator(name: string, signature: readonly string[]): Architecture {
  return {
    name,
    signature,
    isRunnable: false,
    measure() {
      throw new LimpidError(
        `it holds a discriminator (${name}), which judges images in training and cannot restore them. Use the generator's file, which BasicSR calls net_g.`,
      );
    },
  };
}
