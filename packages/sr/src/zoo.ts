import type { ZooEntry } from '@limpid/core/zoo';

export const DEFAULT_MODEL = 'limpid-x4';
/** Takes the place of the default at scales of 2 or less. */
export const DOUBLING_MODEL = 'limpid-x2';

const REAL_ESRGAN_RELEASES = 'https://github.com/xinntao/Real-ESRGAN/releases/download';
const SWINIR_RELEASE = 'https://github.com/JingyunLiang/SwinIR/releases/download/v0.0';
const MMAGIC_FILES = 'https://download.openmmlab.com/mmediting';
const BASICSR_OFFICIAL = 'https://drive.google.com/drive/folders/15DgDtfaLASQ3iAPJEVHQF49g9msexECG';
const BASICSR_REPRODUCED =
  'https://drive.google.com/drive/folders/1S7hXPHf_5AEX551CLmYg6jdYtDoMWAGh';
const HGGT_ENHANCERS = 'https://drive.google.com/drive/folders/1o9ZgSsv6ZkA6SB6nC0mOqynKGUygi552';
const HGGT_MODELS = 'https://drive.google.com/drive/folders/1FRB0RJSovECdJZMOVbhfr4rbLbZRNRpA';

const task = 'image-sr';
const RRDB_X4 = { task, architecture: 'RRDBNet x4', parameters: 16_697_987 };
const COMPACT_16 = { task, architecture: 'SRVGGNetCompact x4', parameters: 621_424 };
const COMPACT_32 = { task, architecture: 'SRVGGNetCompact x4', parameters: 1_213_296 };
const MSRRESNET_X4 = { task, architecture: 'MSRResNet x4', parameters: 1_517_571 };
const SWINIR_M_X4 = { task, architecture: 'SwinIR x4', parameters: 11_900_199 };
const SWINIR_S_X4 = { task, architecture: 'SwinIR x4', parameters: 929_628 };
const SWINIR_DENOISER = { task: 'denoise', architecture: 'SwinIR x1', parameters: 11_504_163 };
const RRDB_PS_X4 = { task, architecture: 'RRDBPSNet x4', parameters: 16_919_555 };
const RCAN_ENHANCER = { task: 'enhance', architecture: 'RCAN x1', parameters: 15_296_931 };
const ELAN_ENHANCER = { task: 'enhance', architecture: 'ELAN x1', parameters: 8_239_503 };

type Network = Pick<ZooEntry, 'task' | 'architecture' | 'parameters'>;

/** Each licence is that of the publishing repository. Each score is from its model zoo page. */
export const zoo: readonly ZooEntry[] = [
  bundled(
    DEFAULT_MODEL,
    { task, architecture: 'CompactResNet x4', parameters: 354_672 },
    'Set5 31.56 dB (Y)',
  ),
  bundled(
    DOUBLING_MODEL,
    { task, architecture: 'CompactResNet x2', parameters: 152_332 },
    'Set5 37.44 dB (Y)',
  ),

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

  mmagic(
    'mmagic-esrgan-psnr-x4',
    RRDB_X4,
    'restorers/esrgan/esrgan_psnr_x4c64b23g32_1x16_1000k_div2k_20200420-bf5c993c.pth',
    'Set5 30.64 dB (RGB)',
  ),
  mmagic(
    'mmagic-esrgan-x4',
    RRDB_X4,
    'restorers/esrgan/esrgan_x4c64b23g32_1x16_400k_div2k_20200508-f8ccaf3b.pth',
    'Set5 28.27 dB (RGB)',
  ),
  mmagic(
    'mmagic-msrresnet-x4',
    MSRRESNET_X4,
    'restorers/srresnet_srgan/msrresnet_x4c64b16_1x16_300k_div2k_20200521-61556be5.pth',
    'Set5 30.23 dB (RGB)',
  ),
  mmagic(
    'mmagic-srgan-x4',
    MSRRESNET_X4,
    'restorers/srresnet_srgan/srgan_x4c64b16_1x16_1000k_div2k_20200606-a1f0810e.pth',
    'Set5 27.95 dB (RGB)',
  ),
  mmagic(
    'mmagic-edsr-x2',
    { task, architecture: 'EDSRNet x2', parameters: 1_369_859 },
    'restorers/edsr/edsr_x2c64b16_1x16_300k_div2k_20200604-19fe95ea.pth',
    'Set5 35.76 dB (RGB)',
  ),
  mmagic(
    'mmagic-edsr-x3',
    { task, architecture: 'EDSRNet x3', parameters: 1_554_499 },
    'restorers/edsr/edsr_x3c64b16_1x16_300k_div2k_20200608-36d896f4.pth',
    'Set5 32.33 dB (RGB)',
  ),
  mmagic(
    'mmagic-edsr-x4',
    { task, architecture: 'EDSRNet x4', parameters: 1_517_571 },
    'restorers/edsr/edsr_x4c64b16_1x16_300k_div2k_20200608-3c2af8a3.pth',
    'Set5 30.22 dB (RGB)',
  ),
  mmagic(
    'mmagic-swinir-x4-df2k',
    SWINIR_M_X4,
    'swinir/swinir_x4s64w8d6e180_8xb4-lr2e-4-500k_df2k-0502d775.pth',
    'Set5 32.92 dB (Y)',
  ),
  mmagic(
    'mmagic-swinir-light-x4',
    SWINIR_S_X4,
    'swinir/swinir_x4s64w8d4e60_8xb4-lr2e-4-500k_div2k-d6622d03.pth',
    'Set5 32.43 dB (Y)',
  ),

  swinIr(
    'swinir-m-classical-df2k-x2',
    { task, architecture: 'SwinIR x2', parameters: 11_752_487 },
    '001_classicalSR_DF2K_s64w8_SwinIR-M_x2.pth',
  ),
  swinIr('swinir-m-classical-df2k-x4', SWINIR_M_X4, '001_classicalSR_DF2K_s64w8_SwinIR-M_x4.pth'),
  swinIr('swinir-m-classical-div2k-x4', SWINIR_M_X4, '001_classicalSR_DIV2K_s48w8_SwinIR-M_x4.pth'),
  swinIr(
    'swinir-s-lightweight-x2',
    { task, architecture: 'SwinIR x2', parameters: 910_152 },
    '002_lightweightSR_DIV2K_s64w8_SwinIR-S_x2.pth',
  ),
  swinIr('swinir-s-lightweight-x4', SWINIR_S_X4, '002_lightweightSR_DIV2K_s64w8_SwinIR-S_x4.pth'),
  swinIr(
    'swinir-m-real-x4-gan',
    { task, architecture: 'SwinIR x4', parameters: 11_715_559 },
    '003_realSR_BSRGAN_DFO_s64w8_SwinIR-M_x4_GAN.pth',
  ),
  swinIr(
    'swinir-l-real-x4-gan',
    { task, architecture: 'SwinIR x4', parameters: 28_013_059 },
    '003_realSR_BSRGAN_DFOWMFC_s64w8_SwinIR-L_x4_GAN.pth',
  ),
  swinIr('swinir-color-dn15', SWINIR_DENOISER, '005_colorDN_DFWB_s128w8_SwinIR-M_noise15.pth'),
  swinIr('swinir-color-dn25', SWINIR_DENOISER, '005_colorDN_DFWB_s128w8_SwinIR-M_noise25.pth'),
  swinIr('swinir-color-dn50', SWINIR_DENOISER, '005_colorDN_DFWB_s128w8_SwinIR-M_noise50.pth'),
  swinIr(
    'swinir-car-jpeg40',
    { task: 'jpeg-car', architecture: 'SwinIR x1', parameters: 11_485_585 },
    '006_CAR_DFWB_s126w7_SwinIR-M_jpeg40.pth',
  ),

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

  hggtEnhancer('hggt-rcan-01', RCAN_ENHANCER, 'RCAN_01.pth'),
  hggtEnhancer('hggt-rcan-02', RCAN_ENHANCER, 'RCAN_02.pth'),
  hggtEnhancer('hggt-elan-03', ELAN_ENHANCER, 'ELAN_03.pth'),
  hggtEnhancer('hggt-elan-04', ELAN_ENHANCER, 'ELAN_04.pth'),
  hggt('hggt-rrdb-psnr-x4', RRDB_PS_X4, 'RRDB-GAN/Blind_PSNR'),
  hggt('hggt-rrdb-original-x4', RRDB_PS_X4, 'RRDB-GAN/Blind_GAN_PosNegGT_Ori'),
  hggt('hggt-rrdb-positive-x4', RRDB_PS_X4, 'RRDB-GAN/Blind_GAN_PosNegGT_Pos'),
  hggt('hggt-rrdb-positive-negative-x4', RRDB_PS_X4, 'RRDB-GAN/Blind_GAN_PosNegGT_Pos+Neg'),
  hggt('hggt-swinir-psnr-x4', SWINIR_M_X4, 'SwinIR-GAN/Blind_PSNR'),
  hggt('hggt-swinir-original-x4', SWINIR_M_X4, 'SwinIR-GAN/Blind_GAN_PosNegGT_Ori'),
  hggt('hggt-swinir-positive-x4', SWINIR_M_X4, 'SwinIR-GAN/Blind_GAN_PosNegGT_Pos'),
  hggt('hggt-swinir-positive-negative-x4', SWINIR_M_X4, 'SwinIR-GAN/Blind_GAN_PosNegGT_Pos+Neg'),
  hggt('hggt-ldl-psnr-x4', RRDB_X4, 'LDL/Blind_PSNR'),
  hggt('hggt-ldl-positive-x4', RRDB_X4, 'LDL/Blind_GAN_PosNegGT_Pos'),
  hggt('hggt-realesrnet-x4', RRDB_X4, 'Real-ESRGAN/Blind_PSNR'),
  hggt('hggt-realesrgan-positive-x4', RRDB_X4, 'Real-ESRGAN/Blind_GAN_PosNegGT_Pos'),
  hggt('hggt-adatarget-psnr-x4', RRDB_X4, 'AdaTarget-GAN/Blind_PSNR'),
  hggt('hggt-adatarget-positive-x4', RRDB_X4, 'AdaTarget-GAN/Blind_GAN_PosNegGT_Pos'),
];

function bundled(name: string, network: Network, score: string): ZooEntry {
  const weights = { bundled: new URL(`../weights/${name}.safetensors`, import.meta.url) };
  return { name, ...network, licence: 'see its model card', score, weights };
}

function mmagic(name: string, network: Network, path: string, score: string): ZooEntry {
  // OpenMMLab ends a file's name with the first digits of its hash.
  const sha256 = /-(\w{8})\.pth$/.exec(path)?.[1];
  const weights = { url: `${MMAGIC_FILES}/${path}`, sha256 };
  return { name, ...network, licence: 'Apache-2.0', score, weights };
}

function swinIr(name: string, network: Network, file: string): ZooEntry {
  return { name, ...network, licence: 'Apache-2.0', weights: { url: `${SWINIR_RELEASE}/${file}` } };
}

function realEsrgan(name: string, network: Network, release: string, sha256?: string): ZooEntry {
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

function hggtEnhancer(name: string, network: Network, file: string): ZooEntry {
  const weights = { page: HGGT_ENHANCERS, item: file, file };
  return { name, ...network, licence: 'Apache-2.0', weights };
}

/** Files in different folders share their names there, so each is cached under the model's. */
function hggt(name: string, network: Network, folder: string): ZooEntry {
  const item = `the RRDB or SwinIR file in ${folder}`;
  const weights = { page: HGGT_MODELS, item, file: `${name}.pth` };
  return { name, ...network, licence: 'Apache-2.0', weights };
}
