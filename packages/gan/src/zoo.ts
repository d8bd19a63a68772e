import type { ZooEntry } from '@limpid/core/zoo';

import { familyZoo } from './family-zoo.js';

type Network = Pick<ZooEntry, 'architecture' | 'parameters'>;

const STYLEGAN2_FILES = 'https://download.openmmlab.com/mmediting/stylegan2';

const STYLEGAN2_256 = { architecture: 'StyleGAN2Generator 256', parameters: 30_034_338 };
const STYLEGAN2_1024 = { architecture: 'StyleGAN2Generator 1024', parameters: 30_370_060 };

const TRAINED_BY_OPENMMLAB = 'Apache-2.0; FFHQ data terms not checked';

/** Each score is from MMagic's page for the model. */
export const zoo: readonly ZooEntry[] = [
  styleGan2('mmagic-stylegan2-ffhq-256', STYLEGAN2_256, {
    path: 'stylegan2_c2_ffhq_256_b4x8_20210407_160709-7890ae1f.pth',
    licence: TRAINED_BY_OPENMMLAB,
    fid: '3.99',
  }),
  styleGan2('mmagic-stylegan2-ffhq-1024', STYLEGAN2_1024, {
    path: 'stylegan2_c2_ffhq_1024_b4x8_20210407_150045-618c9024.pth',
    licence: TRAINED_BY_OPENMMLAB,
    fid: '2.82',
  }),
  styleGan2('stylegan2-ffhq-config-f-official', STYLEGAN2_1024, {
    path: 'official_weights/stylegan2-ffhq-config-f-official_20210327_171224-bce9310c.pth',
    licence: "NON-COMMERCIAL: NVIDIA's source code licence",
    fid: '2.81',
  }),

  ...familyZoo,
];

function styleGan2(
  name: string,
  network: Network,
  { path, licence, fid }: { path: string; licence: string; fid: string },
): ZooEntry {
  // OpenMMLab ends a file's name with the first digits of its hash.
  const weights = { url: `${STYLEGAN2_FILES}/${path}`, sha256: /-(\w{8})\.pth$/.exec(path)?.[1] };
  return { name, task: 'generation', ...network, licence, score: `FFHQ FID ${fid}`, weights };
}
