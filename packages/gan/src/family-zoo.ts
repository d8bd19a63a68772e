/** MMagic's WGAN-GP, BigGAN, Pix2Pix and CycleGAN weights. Each score is from its model's page there. */
import type { ZooEntry } from '@limpid/core/zoo';

type Network = Pick<ZooEntry, 'task' | 'architecture' | 'parameters'>;

const FILES = 'https://download.openmmlab.com/mmediting';

const WGAN_GP = { task: 'generation', architecture: 'WGANGPGenerator 128', parameters: 10_485_667 };
const BIGGAN_32 = { task: 'generation', architecture: 'BigGANGenerator 32', parameters: 4_304_387 };
const BIGGAN_128 = {
  task: 'generation',
  architecture: 'BigGANGenerator 128',
  parameters: 70_433_988,
};
const PIX2PIX = { task: 'translation', architecture: 'UnetGenerator', parameters: 54_413_955 };
const CYCLEGAN = {
  task: 'translation',
  architecture: 'ResnetGenerator, two',
  parameters: 22_756_358,
};

export const familyZoo: readonly ZooEntry[] = [
  mmagic(
    'wgan-gp-celeba-128',
    WGAN_GP,
    'CelebA',
    'SWD 10.97',
    'wgangp/wgangp_GN_celeba-cropped_128_b64x1_160k_20210408_170611-f8a99336.pth',
  ),
  mmagic(
    'wgan-gp-bedroom-128',
    WGAN_GP,
    'LSUN',
    'SWD 13.69',
    'wgangp/wgangp_GN_GP-50_lsun-bedroom_128_b64x1_130k_20210408_170509-56f2a37c.pth',
  ),
  mmagic(
    'biggan-cifar10-32',
    BIGGAN_32,
    'CIFAR-10',
    'FID 9.78',
    'biggan/biggan_cifar10_32x32_b25x2_500k_20210728_110906-08b61a44.pth',
  ),
  mmagic(
    'biggan-imagenet-128',
    BIGGAN_128,
    'ImageNet',
    'FID 8.69',
    'biggan/biggan_imagenet1k_128x128_b32x8_best_fid_iter_1232000_20211111_122548-5315b13d.pth',
  ),

  mmagic(
    'pix2pix-facades',
    PIX2PIX,
    'facades',
    'FID 124.98',
    'pix2pix/refactor/pix2pix_vanilla_unet_bn_1x1_80k_facades_20210902_170442-c0958d50.pth',
  ),
  mmagic(
    'pix2pix-aerial2maps',
    PIX2PIX,
    'maps',
    'FID 122.59',
    'pix2pix/refactor/pix2pix_vanilla_unet_bn_a2b_1x1_219200_maps_convert-bgr_20210902_170729-59a31517.pth',
  ),
  mmagic(
    'pix2pix-maps2aerial',
    PIX2PIX,
    'maps',
    'FID 88.46',
    'pix2pix/refactor/pix2pix_vanilla_unet_bn_b2a_1x1_219200_maps_convert-bgr_20210902_170814-6d2eac4a.pth',
  ),
  mmagic(
    'pix2pix-edges2shoes',
    PIX2PIX,
    'edges2shoes',
    'FID 84.38',
    'pix2pix/refactor/pix2pix_vanilla_unet_bn_wo_jitter_flip_1x4_186840_edges2shoes_convert-bgr_20210902_170902-0c828552.pth',
  ),

  mmagic(
    'cyclegan-facades',
    CYCLEGAN,
    'facades',
    'FID 124.80',
    'cyclegan/refactor/cyclegan_lsgan_resnet_in_1x1_80k_facades_20210902_165905-5e2c0876.pth',
  ),
  mmagic(
    'cyclegan-summer2winter',
    CYCLEGAN,
    'summer2winter',
    'FID 83.72',
    'cyclegan/refactor/cyclegan_lsgan_resnet_in_1x1_246200_summer2winter_convert-bgr_20210902_165932-fcf08dc1.pth',
  ),
  mmagic(
    'cyclegan-horse2zebra',
    CYCLEGAN,
    'horse2zebra',
    'FID 64.52',
    'cyclegan/refactor/cyclegan_lsgan_resnet_in_1x1_266800_horse2zebra_convert-bgr_20210902_170004-a32c733a.pth',
  ),
];

function mmagic(
  name: string,
  network: Network,
  data: string,
  score: string,
  path: string,
): ZooEntry {
  // OpenMMLab ends a file's name with the first digits of its hash.
  const sha256 = /-(\w{8})\.pth$/.exec(path)?.[1];
  return {
    name: `mmagic-${name}`,
    ...network,
    licence: `Apache-2.0; ${data} data terms not checked`,
    score: `${data} ${score}`,
    weights: { url: `${FILES}/${path}`, sha256 },
  };
}
