import { Module } from '@limpid/core/nn';
import {
  add,
  broadcastTo,
  concat,
  gridSample,
  interpolate,
  split,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import type { Canvas, Rows } from './canvas.js';
import { Siren } from './siren.js';

/** All that the decoder keeps of a pair of frames, for any time and any size. */
export interface Scene {
  /** Both frames, joined along the channels. */
  readonly frames: Tensor4D;
  /** The encoder's features, as the first layer of each network weighs them. */
  readonly forDetail: Tensor4D;
  readonly forMotion: Tensor4D;
  readonly forColour: readonly [Tensor4D, Tensor4D];
}

/** A scene at one time and size. `time` is `[batch, 1, 1, 1]`. */
export interface View {
  readonly scene: Scene;
  readonly canvas: Canvas;
  readonly time: Tensor4D;
}

/** The spatial features of some rows of a view. */
export interface Detail {
  readonly rows: Rows;
  readonly features: Tensor4D;
}

const DETAIL = 64;
const FRAMES = 6;
const COLOURS = 3;
const FLOWS = 2;
const HIDDEN = [64, 64, 256];
/** Outside training, the authors sample the frames from an enlargement by this, whatever the scale. */
const TEST_ENLARGEMENT = 4;

/**
 * VideoINR's three implicit functions of a position and a time. The first gives features of the
 * result's size, the second two flows, and the third a colour from what lies where the flows point.
 * Each takes any rows of the result, and `call` draws them all at once.
 */
export class ImplicitDecoder extends Module<[view: View]> {
  private readonly featImnet;
  private readonly flowImnet;
  private readonly encodeImnet;

  /** `features` is the number of the encoder's channels. */
  constructor(features: number) {
    super();
    this.featImnet = new Siren({ features, frames: FRAMES, offset: 2, time: 1 }, [
      ...HIDDEN,
      DETAIL,
    ]);
    this.flowImnet = new Siren({ detail: DETAIL, features, frames: FRAMES, time: 1 }, [
      ...HIDDEN,
      2 * FLOWS,
    ]);
    this.encodeImnet = new Siren(
      {
        detail1: DETAIL,
        detail2: DETAIL,
        features1: features,
        features2: features,
        frames1: FRAMES,
        frames2: FRAMES,
        time: 1,
      },
      [...HIDDEN, 256, COLOURS],
    );
  }

  /** The caller owns the result. */
  sceneOf(features: Tensor4D, pair: readonly Tensor4D[], use: 'training' | 'test'): Scene {
    return tidy(() => {
      const frames = concat(pair);
      return {
        frames:
          use === 'test'
            ? interpolate(frames, { scale: TEST_ENLARGEMENT, mode: 'bilinear' })
            : frames,
        forDetail: this.featImnet.weigh({ features, frames }),
        forMotion: this.flowImnet.weigh({ features }),
        forColour: [
          this.encodeImnet.weigh({ features1: features }),
          this.encodeImnet.weigh({ features2: features }),
        ] as const,
      };
    });
  }

  detail(view: View, rows: Rows): Tensor4D {
    const { scene, canvas } = view;
    return tidy(() =>
      this.featImnet.call(canvas.readNearest(scene.forDetail, rows), {
        offset: canvas.offsetsFrom(scene.forDetail, rows),
        time: timeAt(view, rows),
      }),
    );
  }

  /** The two grids that the rows of `detail` are drawn from. */
  grids(view: View, { rows, features }: Detail): Tensor4D[] {
    const { scene, canvas } = view;
    return tidy(() => {
      const flows = this.flowImnet.call(canvas.readBilinear(scene.forMotion, rows), {
        detail: features,
        frames: canvas.readBilinear(scene.frames, rows),
        time: timeAt(view, rows),
      });
      return split(flows, FLOWS).map((flow) => canvas.gridFor(flow, rows));
    });
  }

  /** The pixels of `rows`, from their grids. `detail` must hold every row that those point at. */
  colours(view: View, rows: Rows, grids: readonly Tensor4D[], detail: Detail): Tensor4D {
    const { scene, canvas } = view;
    return tidy(() => {
      const [features1, features2] = grids.map((grid, i) => gridSample(scene.forColour[i], grid));
      const [frames1, frames2] = grids.map((grid) => gridSample(scene.frames, grid));
      const [detail1, detail2] = grids.map((grid) =>
        gridSample(detail.features, canvas.gridOver(detail.rows, grid)),
      );
      const others = { detail1, detail2, frames1, frames2, time: timeAt(view, rows) };
      return this.encodeImnet.call(add(features1, features2), others);
    });
  }

  override fields(): Iterable<readonly [string, unknown]> {
    return super.fields();
  }

  protected forward(view: View): Tensor4D {
    const rows = { start: 0, end: view.canvas.height };
    const detail = { rows, features: this.detail(view, rows) };
    return this.colours(view, rows, this.grids(view, detail), detail);
  }
}

function timeAt({ canvas, time }: View, { start, end }: Rows): Tensor4D {
  return broadcastTo(time, [time.shape[0], end - start, canvas.width, 1]);
}
