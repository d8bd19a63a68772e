/** The two networks that run before training. VGG is unpadded in both, so that no border shows. */
import type { VggFeatures } from '@limpid/core/backbones';
import type { ResolveOptions } from '@limpid/core/zoo';
import {
  adaptiveAvgPool2d,
  add,
  concat,
  div,
  interpolate,
  mean,
  mul,
  narrow,
  type Pair,
  reshape,
  sub,
  tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { FilterBank } from '../networks/filter-bank.js';
import { type FeatureChoice, loadChosenVgg } from './feature-choice.js';
import type { ColourStatistics } from './statistics.js';

export interface Encoder {
  /** The shortest side that a picture may have. */
  readonly leastSide: number;
  /** Takes RGB from 0 to 1. */
  encode(pictures: Tensor4D, colours: ColourStatistics): Tensor4D;
  dispose(): void;
}

export const CROP_FEATURES = 512;
export const FAKE_GBUFFERS = 32;

/** The side of the patch that one value of a layer sees. */
const RELU5_3_FIELD = 196;
const RELU2_2_FIELD = 14;
/** The filter bank describes a crop by its responses in a grid of this side. */
const LAYOUT_CELLS = 4;
const PIXELS_AT_ONCE = 2 ** 19;

/** Describes each square crop by [1, 1, 512] values. For VGG it is first brought to 196 pixels. */
export async function loadCropEncoder(
  choice: FeatureChoice & ResolveOptions = {},
): Promise<Encoder> {
  const vgg = await loadChosenVgg(choice, ['relu5_3'], 'none');
  return encoder(vgg, 1, (crops) => {
    if (vgg) {
      const mode = crops.shape[1] < RELU5_3_FIELD ? 'bilinear' : 'area';
      return vgg.call(interpolate(crops, { size: RELU5_3_FIELD, mode }))[0];
    }
    // The finest level is left out, since it sees mostly grain.
    const cells = filterLevels(crops, 3)
      .slice(1)
      .map((level) => adaptiveAvgPool2d(level, LAYOUT_CELLS));
    return reshape(concat(cells, 3), [crops.shape[0], 1, 1, CROP_FEATURES]);
  });
}

/** Makes 32 channels at a picture's own size, to stand in for a renderer's G-buffers. */
export async function loadGBufferFaker(
  choice: FeatureChoice & ResolveOptions = {},
): Promise<Encoder> {
  const vgg = await loadChosenVgg(choice, ['relu2_2'], 'none');
  return encoder(vgg, vgg ? RELU2_2_FIELD : 1, (picture) => {
    const size: Pair = [picture.shape[1], picture.shape[2]];
    const maps = vgg ? [groupedFeatures(vgg, picture)] : filterLevels(picture, 2);
    return concat(
      maps.map((map) => interpolate(map, { size, mode: 'bicubic' })),
      3,
    );
  });
}

function encoder(
  vgg: VggFeatures | undefined,
  leastSide: number,
  run: (standardised: Tensor4D) => Tensor4D,
): Encoder {
  return {
    leastSide,
    encode: (pictures, colours) =>
      tidy(() => run(div(sub(pictures, tensor(colours.mean, [3])), tensor(colours.std, [3])))),
    dispose: () => vgg?.dispose(),
  };
}

function filterLevels(standardised: Tensor4D, levels: number): Tensor4D[] {
  return new FilterBank(levels).call(add(mul(standardised, 0.25), 0.5));
}

/** relu2_2, averaged over each four channels. Without padding, strips of it join with no seam. */
export function groupedFeatures(
  vgg: VggFeatures,
  picture: Tensor4D,
  pixelsAtOnce = PIXELS_AT_ONCE,
): Tensor4D {
  const [, height, width] = picture.shape;
  const overlap = RELU2_2_FIELD - 2;
  const step = 2 * Math.ceil(pixelsAtOnce / width / 2);

  const strips: Tensor4D[] = [];
  for (let top = 0; top + RELU2_2_FIELD <= height; top += step) {
    const strip = tidy(() => {
      const [map] = vgg.call(narrow(picture, 1, top, Math.min(step + overlap, height - top)));
      const [count, rows, columns] = map.shape;
      return mean(reshape(map, [count, rows, columns, FAKE_GBUFFERS, -1]), 4) as Tensor4D;
    });
    strips.push(strip);
  }
  return concat(strips, 1);
}
