import type { ZooEntry } from '@limpid/core/zoo';

export const DEFAULT_MODEL = 'limpid-deblur';
export const DEFAULT_KERNEL_SPACE = 'limpid-blur-kernels';

const PLAIN_PARAMETERS = 49_205_187;
const VAE_PARAMETERS = 115_265_475;

/** The licence of a released checkpoint is that of the publishing repository. */
export const zoo: readonly ZooEntry[] = [
  bundled(DEFAULT_MODEL, {
    task: 'deblur',
    architecture: 'SpectralDeblurrer',
    parameters: 825_083,
  }),
  bundled(DEFAULT_KERNEL_SPACE, {
    task: 'blur',
    architecture: 'CompactKernelWizard',
    parameters: 775_025,
  }),

  released('gopro', 'GOPRO woVAE', '1xUvRmusWa0PaFej1Kxu11Te33v0JvEeL', PLAIN_PARAMETERS),
  released('gopro-vae', 'GOPRO wVAE', '1vRoDpIsrTRYZKsOMPNbPcMtFDpCT6Foy', VAE_PARAMETERS),
  released('reds', 'REDS woVAE', '1QSRbxvZPZoPy2bp-KOCbTk8l49RX-zj9', PLAIN_PARAMETERS),
  released('mixed', 'GOPRO + REDS woVAE', '169R0hEs3rNeloj-m1rGS4YjW38pu-LFD', PLAIN_PARAMETERS),
];

function bundled(
  name: string,
  network: Pick<ZooEntry, 'task' | 'architecture' | 'parameters'>,
): ZooEntry {
  return {
    name,
    ...network,
    licence: 'see its model card',
    weights: { bundled: new URL(`../weights/${name}.safetensors`, import.meta.url) },
  };
}

function released(variant: string, title: string, driveId: string, parameters: number): ZooEntry {
  return {
    name: `kernel-wizard-${variant}`,
    task: 'blur',
    architecture: 'KernelWizard',
    parameters,
    licence: 'BSD-3-Clause',
    weights: {
      page: `https://drive.google.com/file/d/${driveId}/view`,
      item: `the ${title} checkpoint`,
      file: `${title.replace(/[ +]+/g, '_')}.pth`,
    },
  };
}
