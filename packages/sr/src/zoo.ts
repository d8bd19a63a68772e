import type { ZooEntry } from '@limpid/core/zoo';

export const DEFAULT_MODEL = 'limpid-x4';

const REAL_ESRGAN_RELEASES = 'https://github.com/xinntao/Real-ESRGAN/releases/download';
const MMAGIC_ESRGAN = 'https://download.openmmlab.com/mmediting/restorers/esrgan';
const BASICSR_OFFICIAL = 'https://drive.google.com/drive/folders/15DgDtfaLASQ3iAPJEVHQF49g9msexECG';
const BASICSR_REPRODUCED =
  'https://drive.google.com/drive/folders/1S7hXPHf_5AEX551CLmYg6jdYtDoMWAGh';

const task = 'image-sr';
const RRDB_X4 = { task, architecture: 'RRDBNet x4', parameters: 16_697_987 };
const COMPACT_16 = { task, architecture: 'SRVGGNetCompact x4', parameters: 621_424 };
const COMPACT_32 = { task, architecture: 'SRVGGNetCompact x4', parameters: 1_213_296 };
const MSRRESNET_X4 = { task, architecture: 'MSRResNet x4', parameters: 1_517_571 };

/** Each licence is that of the publishing repository. Each score is from its model zoo page. */
export const zoo: readonly ZooEntry[] = [
  {
    name: DEFAULT_MODEL,
    ...COMPACT_16,
    licence: 'see its model card',
    weights: { bundled: new URL('../weights/limpid-x4.safetensors', import.meta.url) },
  },

  realEsrgan('realesrgan-x4plus', RRDB_X4, 'v0.1.0/RealESRGAN_x4plus.pth'),
  realEsrgan('realesrnet-x4plus', RRDB_X4, 'v0.1.1/RealESRNet_x4plus.pth'),
  realEsrgan(
    'realesrgan-x2plus',
    { task, architecture: 'RRDBNet x2', parameters: 16_703_171 },
    'v0.2.1/RealESRGAN_x2plus.pth',
  ),
  realEsrgan(
    'realesrgan-x4plus-anime-6b',
    { ...RRDB_X4, parameters: 4_467_779 },
    'v0.2.2.4/RealESRGAN_x4plus_anime_6B.pth',
  ),
  realEsrgan(
    'realesr-animevideov3',
    COMPACT_16,
    'v0.2.5.0/realesr-animevideov3.pth',
    'b8a8376811077954d82ca3fcf476f1ac3da3e8a68a4f4d71363008000a18b75d',
  ),
  realEsrgan('realesr-general-x4v3', COMPACT_32, 'v0.2.5.0/realesr-general-x4v3.pth'),
  realEsrgan('realesr-general-wdn-x4v3', COMPACT_32, 'v0.2.5.0/realesr-general-wdn-x4v3.pth'),

  {
    name: 'mmagic-esrgan-psnr-x4',
    ...RRDB_X4,
    licence: 'Apache-2.0',
    score: 'Set5 30.64 dB (RGB)',
    weights: {
      url: `${MMAGIC_ESRGAN}/esrgan_psnr_x4c64b23g32_1x16_1000k_div2k_20200420-bf5c993c.pth`,
      sha256: 'bf5c993c',
    },
  },
  {
    name: 'mmagic-esrgan-x4',
    ...RRDB_X4,
    licence: 'Apache-2.0',
    score: 'Set5 28.27 dB (RGB)',
    weights: {
      url: `${MMAGIC_ESRGAN}/esrgan_x4c64b23g32_1x16_400k_div2k_20200508-f8ccaf3b.pth`,
      sha256: 'f8ccaf3b',
    },
  },

  basicSrOfficial('basicsr-esrgan-psnr-x4', 'ESRGAN_PSNR_SRx4_DF2K_official-150ff491.pth'),
  basicSrOfficial('basicsr-esrgan-x4', 'ESRGAN_SRx4_DF2KOST_official-ff704c30.pth'),
  basicSrReproduced(
    'basicsr-msrresnet-x4',
    '001_MSRResNet_x4_f64b16_DIV2K_1000k_B16G1_wandb',
    'Set5 30.25 dB (RGB)',
  ),
  basicSrReproduced(
    'basicsr-msrgan-x4',
    '004_MSRGAN_x4_f64b16_DIV2K_400k_B16G1_wandb',
    'Set5 28.02 dB (RGB)',
  ),
];

function realEsrgan(
  name: string,
  network: typeof RRDB_X4,
  release: string,
  sha256?: string,
): ZooEntry {
  const weights = { url: `${REAL_ESRGAN_RELEASES}/${release}`, sha256 };
  return { name, ...network, licence: 'BSD-3-Clause', weights };
}

function basicSrOfficial(name: string, file: string): ZooEntry {
  const weights = { page: BASICSR_OFFICIAL, item: file, file };
  return { name, ...RRDB_X4, licence: 'Apache-2.0', weights };
}

function basicSrReproduced(name: string, experiment: string, score: string): ZooEntry {
  const item = `the net_g file of ${experiment}`;
  const weights = { page: BASICSR_REPRODUCED, item, file: `${name}.pth` };
  return { name, ...MSRRESNET_X4, licence: 'Apache-2.0', score, weights };
}
