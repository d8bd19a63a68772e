export { AlexNetFeatures } from './alexnet.js';
export type { LayerId } from './feature-network.js';
export { IMAGENET_DEVIATION, IMAGENET_MEAN, normaliseForImageNet } from './imagenet.js';
export { INCEPTION_SIDE, InceptionV3, type InceptionVariant } from './inception.js';
export { Pretrained } from './pretrained.js';
export { VGG_TYPES, VggFeatures, type VggType } from './vgg.js';
export type { FeatureWeightsName } from './zoo.js';
