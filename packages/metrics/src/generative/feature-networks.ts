/** The pretrained networks through which sets of images are compared. */
import { createHash } from 'node:crypto';

import {
  type FeatureWeightsName,
  INCEPTION_SIDE,
  InceptionV3,
  Pretrained,
  VggFeatures,
} from '@limpid/core/backbones';
import type { PixelArray } from '@limpid/core/contracts';
import { type AnyModule, Linear, Module } from '@limpid/core/nn';
import { toFloat, toRgb } from '@limpid/core/pixels';
import type { ResolveOptions } from '@limpid/core/zoo';
import {
  axisMap,
  concat,
  div,
  interpolate,
  matMul,
  mul,
  relu,
  resampleAxis,
  reshape,
  softmax,
  sub,
  tensor,
  type Tensor2D,
  type Tensor4D,
  tidy,
  toChannelsFirst,
  type Variable,
} from '@limpid/ops';

import { type Picture, pixelsOf } from '../pictures.js';
import { toMatrix, toRows, valuesOf } from './rows.js';

/** Images that go through a network at once. More would leave the cache and gain nothing. */
const BATCH = 4;
const VGG_SIDE = 224;
const VGG_MAP = 512 * 7 * 7;
const VGG_WIDTH = 4096;
const INCEPTION_WIDTH = 2048;
/** Added before truncating, so that a level that went through float32 comes back as itself. */
const LEVEL_SLACK = 1e-3;

export interface FeatureNetworkOptions extends ResolveOptions {
  /** The weights, as a path or URI. By default they are downloaded. */
  readonly pretrained?: string | undefined;
}

export interface InceptionOptions extends FeatureNetworkOptions {
  /**
   * `pytorch`, the default, reads images as pytorch-fid does. `stylegan` has the same weights, and
   * reads them as the original graph does: in 8 bits, with TensorFlow 1's resizing. `torchvision`
   * is another training of the network, and reads them as `pytorch` does.
   */
  readonly style?: 'pytorch' | 'stylegan' | 'torchvision';
}

export interface FeatureExtractor {
  /** The length of an image's features. */
  readonly width: number;
  /** Images may have any sizes. */
  features(images: readonly Picture[]): Promise<Float32Array[]>;
  /** A hash of the weights and of how images are read, for a cache to tell extractors apart. */
  identity(): Promise<string>;
  dispose(): void;
}

export interface InceptionExtractor extends FeatureExtractor {
  /** The class probabilities of the images that gave these features. */
  probabilities(features: readonly Float32Array[]): Promise<Float32Array[]>;
}

/**
 * Loads the network of FID, KID and the Inception score. Choose a backend first.
 *
 * @example
 * const inception = await createInception();
 * const [real, fake] = [await inception.features(photos), await inception.features(samples)];
 * frechetDistance(await statisticsOf(real), await statisticsOf(fake)).fid;
 */
export async function createInception({
  style = 'pytorch',
  ...options
}: InceptionOptions = {}): Promise<InceptionExtractor> {
  const [name, variant] =
    style === 'torchvision'
      ? (['inception-v3', 'torchvision'] as const)
      : (['fid-inception', 'fid'] as const);
  const network = await load(name, () => new InceptionV3(variant), options);
  const read = style === 'stylegan' ? readAsGraph : readBilinearly;

  return {
    ...extractor(network, style, INCEPTION_WIDTH, read, (images) => network.call(images).pool),
    async probabilities(features) {
      const values = await valuesOf(() => {
        const pool = toMatrix(features);
        // The score's authors left the bias out, and StyleGAN's figures follow them.
        const logits =
          style === 'stylegan'
            ? matMul(pool, network.fc.weight, { transposeB: true })
            : network.fc.call(pool);
        return softmax(logits as Tensor2D, 1);
      });
      return toRows(values, values.length / features.length);
    },
  };
}

/** Loads VGG16 up to its second fully connected layer, as MMagic's precision and recall use it. */
export async function createVggEmbedding(
  options: FeatureNetworkOptions = {},
): Promise<FeatureExtractor> {
  const network = await load('vgg16', () => new VggEmbedding(), options);
  const read = (image: PixelArray): Tensor4D => interpolate(signed(image), { size: VGG_SIDE });
  return extractor(network, 'vgg16', VGG_WIDTH, read, (images) => network.call(images));
}

class VggEmbedding extends Module<[images: Tensor4D], Tensor2D> {
  private readonly convolutions = new VggFeatures('vgg16', ['pool5']);
  private readonly first = new Linear(VGG_MAP, VGG_WIDTH);
  private readonly second = new Linear(VGG_WIDTH, VGG_WIDTH);

  protected forward(images: Tensor4D): Tensor2D {
    const [map] = this.convolutions.call(images);
    const flat = reshape(toChannelsFirst(map), [-1, VGG_MAP]);
    return this.second.call(relu(this.first.call(flat))) as Tensor2D;
  }

  protected override fields(): [string, Variable | Linear][] {
    return [
      ...this.convolutions.stateDict(),
      ['classifier.0', this.first],
      ['classifier.3', this.second],
    ];
  }
}

function load<Network extends AnyModule>(
  name: FeatureWeightsName,
  build: () => Network,
  options: FeatureNetworkOptions,
): Promise<Network> {
  return new Pretrained(name, build, options.pretrained).load(options);
}

function extractor(
  network: AnyModule,
  reading: string,
  width: number,
  read: (image: PixelArray) => Tensor4D,
  embed: (images: Tensor4D) => Tensor2D,
): FeatureExtractor {
  let identity: Promise<string> | undefined;
  return {
    width,
    async features(images) {
      const rows: Float32Array[] = [];
      for (let first = 0; first < images.length; first += BATCH) {
        const batch = images
          .slice(first, first + BATCH)
          .map((image) => toFloat(toRgb(pixelsOf(image))));
        const values = await valuesOf(() =>
          embed(
            concat(
              batch.map((image) => tidy(() => read(image))),
              0,
            ),
          ),
        );
        rows.push(...toRows(values, width));
      }
      return rows;
    },
    identity: () => (identity ??= hashOf(network, reading)),
    dispose: () => network.dispose(),
  };
}

async function hashOf(network: AnyModule, reading: string): Promise<string> {
  const hash = createHash('sha1').update(reading);
  for (const variable of network.stateDict().values()) {
    hash.update(await variable.data());
  }
  return hash.digest('hex');
}

function batchOf({ shape: [height, width] }: PixelArray, values: Float32Array): Tensor4D {
  return tensor(values, [1, height, width, 3]);
}

function clamp(value: number): number {
  return Math.min(Math.max(value, 0), 1);
}

function signed(image: PixelArray): Tensor4D {
  return sub(mul(batchOf(image, (image.data as Float32Array).map(clamp)), 2), 1);
}

function readBilinearly(image: PixelArray): Tensor4D {
  return interpolate(signed(image), { size: INCEPTION_SIDE, mode: 'bilinear' });
}

function readAsGraph(image: PixelArray): Tensor4D {
  const levels = (image.data as Float32Array).map((value) =>
    Math.floor(255 * clamp(value) + LEVEL_SLACK),
  );
  const resized = [1, 2].reduce(
    (x, axis) => {
      const length = x.shape[axis];
      // TensorFlow 1 lines up the first pixels, not the edges.
      const map = axisMap(length, INCEPTION_SIDE, (position) => {
        const place = (position * length) / INCEPTION_SIDE;
        const before = Math.floor(place);
        return [
          [before, 1 - (place - before)],
          [Math.min(before + 1, length - 1), place - before],
        ];
      });
      return resampleAxis(x, axis, map);
    },
    batchOf(image, levels),
  );
  return div(sub(resized, 128), 128);
}
