import {
  convolution,
  FeatureNetwork,
  halvingPool,
  type LayerId,
  rectifier,
} from './feature-network.js';

const PLANS = [
  convolution('conv1', 3, 64, { size: 11, stride: 4, padding: 2 }),
  rectifier('relu1'),
  halvingPool('pool1', 3),
  convolution('conv2', 64, 192, { size: 5 }),
  rectifier('relu2'),
  halvingPool('pool2', 3),
  convolution('conv3', 192, 384),
  rectifier('relu3'),
  convolution('conv4', 384, 256),
  rectifier('relu4'),
  convolution('conv5', 256, 256),
  rectifier('relu5'),
  halvingPool('pool5', 3),
];

/** AlexNet's convolutional part, in the one-tower form that torchvision has (Krizhevsky, 2014). */
export class AlexNetFeatures extends FeatureNetwork {
  constructor(layers: readonly LayerId[]) {
    super('alexnet', PLANS, layers);
  }
}
