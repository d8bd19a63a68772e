import type { DownloadableWeights, ZooEntry } from '../zoo/entry.js';

type FeatureWeights = Omit<ZooEntry, 'name' | 'task'> & { readonly weights: DownloadableWeights };

const TORCHVISION = 'https://download.pytorch.org/models';
const OPENAI = 'https://openaipublic.azureedge.net/clip/models';

/** The parameters counted are those of the part that gives features, without a classifier. */
export const FEATURE_WEIGHTS = {
  vgg11: torchvision('VGG11', 9_220_480, 'vgg11-bbd30ac9'),
  vgg13: torchvision('VGG13', 9_404_992, 'vgg13-c768596a'),
  vgg16: torchvision('VGG16', 14_714_688, 'vgg16-397923af'),
  vgg19: torchvision('VGG19', 20_024_384, 'vgg19-dcbb9e9d'),
  vgg11_bn: torchvision('VGG11-BN', 9_225_984, 'vgg11_bn-6002323d'),
  vgg13_bn: torchvision('VGG13-BN', 9_410_880, 'vgg13_bn-abd245e5'),
  vgg16_bn: torchvision('VGG16-BN', 14_723_136, 'vgg16_bn-6c64b313'),
  vgg19_bn: torchvision('VGG19-BN', 20_035_392, 'vgg19_bn-c79401a0'),
  alexnet: torchvision('AlexNet', 2_469_696, 'alexnet-owt-7be5be79'),
  'inception-v3': torchvision('InceptionV3', 21_785_568, 'inception_v3_google-0cc3c7bd'),

  'fid-inception': {
    architecture: 'InceptionV3 (FID)',
    parameters: 21_785_568,
    licence: 'Apache-2.0',
    weights: {
      url: 'https://github.com/mseitzer/pytorch-fid/releases/download/fid_weights/pt_inception-2015-12-05-6726825d.pth',
      sha256: '6726825d',
    },
  },

  'light-cnn': {
    architecture: 'LightCNN-9',
    parameters: 1_290_848,
    licence: 'Apache-2.0',
    weights: {
      url: 'https://download.openmmlab.com/mmediting/restorers/dic/light_cnn_feature.pth',
    },
  },
  'arcface-ir-se50': {
    architecture: 'IR-SE50',
    parameters: 43_797_696,
    licence: 'unstated',
    weights: {
      url: 'https://download.openxlab.org.cn/models/rangoliu/Arcface-IR-SE50/weight/Arcface-IR-SE50',
    },
  },

  'clip-vit-b-32': clip(
    'ViT-B-32',
    151_277_313,
    '40d365715913c9da98579312b702a82c18be219cc2a73407c4526f58eba950af',
  ),
  'clip-vit-b-16': clip(
    'ViT-B-16',
    149_620_737,
    '5806e77cd80f8b59890b7e101eabd078d9fb84e6937f9e85e4ecb61988df416f',
  ),
  'clip-vit-l-14': clip(
    'ViT-L-14',
    427_616_513,
    'b8cca3fd41ae0c99ba7e8951adf17d267cdb84cd88be6f7c2e0eca1737a03836',
  ),
  'clip-vit-l-14-336px': clip(
    'ViT-L-14-336px',
    427_944_193,
    '3035c92b350959924f9f00213499208652fc7ea050643e8b385c2dac08641f02',
  ),
} satisfies Record<string, FeatureWeights>;

export type FeatureWeightsName = keyof typeof FEATURE_WEIGHTS;

/** The networks that losses and metrics look through. */
export const featureZoo: readonly (ZooEntry & FeatureWeights)[] = Object.entries(
  FEATURE_WEIGHTS,
).map(([name, facts]) => ({ name, task: 'features', ...facts }));

/** A file's name ends with the start of its hash. */
function torchvision(architecture: string, parameters: number, file: string): FeatureWeights {
  const weights = { url: `${TORCHVISION}/${file}.pth`, sha256: file.slice(-8) };
  return { architecture, parameters, licence: 'unstated', weights };
}

function clip(type: string, parameters: number, sha256: string): FeatureWeights {
  const weights = { url: `${OPENAI}/${sha256}/${type}.pt`, sha256 };
  return { architecture: `CLIP ${type}`, parameters, licence: 'MIT', weights };
}
