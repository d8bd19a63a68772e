import type { PixelArray } from '@limpid/core/contracts';
import { withoutInitialisation } from '@limpid/core/nn';
import {
  decodeTiles,
  Foreground,
  HINet,
  keyFrameWeights,
  overviewOf,
  paint,
  planTiles,
} from '@limpid/harmonization/networks';
import {
  add,
  clamp,
  mul,
  ones,
  sub,
  tensor,
  type Tensor,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
} from '@limpid/ops';

import type { Adapter, TableAdapter, TensorAdapter } from '../adapter.js';
import { optionsOf, SOURCE } from './harmonization-networks.js';

/** Small enough to cut a tile of the case into several bands. */
const CHUNK = 12;

function pixelsOf(x: Tensor): PixelArray {
  const image = toChannelsLast(x as Tensor4D);
  const [, height, width, channels] = image.shape;
  return { shape: [height, width, channels], data: image.dataSync<'float32'>().slice() };
}

const tiled: TensorAdapter = {
  source: `${SOURCE} inference_for_arbitrary_resolution_image.py`,
  type: 'build_model',
  create(description) {
    const module = withoutInitialisation(() => new HINet(optionsOf(description)));
    const { decoder, settings } = module;

    return {
      module,
      run(inputs) {
        const image = pixelsOf(mul(add(inputs.image, 1), 0.5));
        const picture = { image, mask: pixelsOf(clamp(inputs.mask, 0, 1)) };
        const prediction = decoder.predict(module.encode(overviewOf(picture, settings)));

        const decodeWithin = (mask: PixelArray): Tensor => {
          const foreground = new Foreground(mask, 'hard');
          const canvas = { ...image, data: image.data.slice() };
          const wanted = foreground.extentIn.bind(foreground);
          const job = { decoder, prediction, picture, chunk: CHUNK, wanted };
          for (const { box, colours } of decodeTiles(job, description.args.split_num as number)) {
            paint(canvas, foreground, box, colours.dataSync<'float32'>());
          }
          const result = tensor(canvas.data, [1, ...canvas.shape]);
          return toChannelsFirst(sub(mul(result, 2), 1));
        };

        return {
          full: decodeWithin(pixelsOf(ones(inputs.mask.shape))),
          harmonized: decodeWithin(picture.mask),
          lut: prediction.lut,
        };
      },
    };
  },
};

interface TileCase {
  height: number;
  width: number;
  split_num: number;
  tile: number;
  paste: number[][];
  crops: number[][][];
}

const tilePlan: TableAdapter<{ cases: TileCase[] }> = {
  table: 'tile-plan',
  rows: ({ cases }) =>
    cases.map(({ height, width, split_num: splits, tile, paste, crops }) => ({
      name: `${width}x${height} in ${splits}`,
      expected: { tile, paste, crops },
      actual() {
        const { side, tiles } = planTiles({ height, width }, splits);
        return {
          tile: side,
          paste: tiles.map(({ origin }) => origin),
          crops: tiles.map((each) => each.crops),
        };
      },
    })),
};

/** The table has no tolerance, and holds this many significant digits. */
const RECORDED_DIGITS = 9;

const lutWeights: TableAdapter<{ cases: { keyFrames: number[]; weights: number[][] }[] }> = {
  table: 'video-lut-weights',
  rows: ({ cases }) =>
    cases.map(({ keyFrames, weights }) => ({
      name: `keys ${keyFrames.join(', ')}`,
      expected: weights,
      actual: () =>
        weights.map((_, frame) =>
          keyFrameWeights(frame, keyFrames).map((share) =>
            Number(share.toPrecision(RECORDED_DIGITS)),
          ),
        ),
    })),
};

export const harmonizationInferenceAdapters: Adapter[] = [tiled, tilePlan, lutWeights];
