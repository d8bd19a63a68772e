import type { ZooEntry } from '@limpid/core/zoo';

export const DEFAULT_MODEL = 'limpid-harmonize';

/** The licence of a released model is that of its repository. */
export const zoo: readonly ZooEntry[] = [
  {
    name: DEFAULT_MODEL,
    task: 'harmonization',
    architecture: 'HINet',
    parameters: 341_814,
    licence: 'see its model card',
    weights: { bundled: new URL('../weights/limpid-harmonize.safetensors', import.meta.url) },
  },

  released('iharmony4-raw', 'Resolution_RAW_iHarmony4', '1O9faWNk54mIzMaGZ1tmgm0EJpH20a-Fl'),
  released('iharmony4-256', 'Resolution_256_iHarmony4', '1xym96LTP9a75UseDWGW2KRN1gyl3HPyM'),
  released('hadobe5k-raw', 'Resolution_RAW_HAdobe5K', '1JeUS5inuOM0pASKfu-tK9K7E5pGkP570'),
  released('hadobe5k-2048', 'Resolution_2048_HAdobe5K', '18RxTfZsPEoi6kSS_UVEsUBYRBHAl4MfB'),
  released('hadobe5k-1024', 'Resolution_1024_HAdobe5K', '1cOY74mN8gIz66watyoobZ1knrigkQyb5'),
  released('hyoutube-256', 'Video_HYouTube_256', '1Tv9aahaPmJ_RGeYdawLCNWNGabZgJo6y'),
];

function released(name: string, stem: string, driveId: string): ZooEntry {
  const file = `${stem}.pth`;
  return {
    name: `hinet-${name}`,
    task: 'harmonization',
    architecture: 'HINet',
    parameters: 38_205_139,
    licence: 'Apache-2.0',
    weights: { page: `https://drive.google.com/file/d/${driveId}/view`, item: file, file },
  };
}
