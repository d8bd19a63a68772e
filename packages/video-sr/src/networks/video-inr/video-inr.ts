import { derivedBuffer } from '@limpid/core/nn';
import { defineComponent, unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { dispose, full, tensor, type Tensor4D, tidy, type Variable, zeros } from '@limpid/ops';
import { z } from 'zod';

import { checkClip } from '../basic-vsr/steps.js';
import { PYRAMID_MULTIPLE } from '../pcd/feature-pyramid.js';
import { SpaceTimeNetwork, type SpaceTimeQuery } from '../video-network.js';
import { checkSides } from '../window-shape.js';
import { Canvas } from './canvas.js';
import { CHUNKING, type Chunking, drawInBands } from './draw-in-bands.js';
import { ImplicitDecoder } from './implicit-decoder.js';
import { MOMENTS, PairEncoder } from './pair-encoder.js';

export const videoInrOptions = z
  .strictObject({
    nf: z.int().positive().default(64),
    /** The authors' code takes it too, and makes nothing of it. */
    nframes: unused,
    groups: z.int().positive().default(8),
    frontRBs: z.int().nonnegative().default(5).meta({ configKey: 'front_RBs' }),
    backRBs: z.int().nonnegative().default(10).meta({ configKey: 'back_RBs' }),
  })
  .refine(({ nf, groups }) => nf % groups === 0, { path: ['groups'], error: 'must divide nf.' });

export type VideoINROptions = z.input<typeof videoInrOptions>;

/**
 * VideoINR (Chen et al., 2022). It encodes two frames once, and from that draws the scene at any
 * time between them and at any size, with implicit functions of position. It has the authors' keys.
 */
export class VideoINR extends SpaceTimeNetwork {
  private readonly encoder: PairEncoder;
  private readonly decoder: ImplicitDecoder;
  private readonly idleHead: [string, Variable][];

  constructor(given: VideoINROptions = {}) {
    super();
    const { nf: features, groups, frontRBs, backRBs } = videoInrOptions.parse(given);
    this.encoder = new PairEncoder({
      features,
      groups,
      frontBlocks: frontRBs,
      backBlocks: backRBs,
    });
    this.decoder = new ImplicitDecoder(MOMENTS * features);
    this.idleHead = createIdleHead(features);
  }

  /** `chunking` changes the memory and the speed, and not the result. */
  *stream(
    first: Tensor4D,
    second: Tensor4D,
    query: SpaceTimeQuery,
    chunking: Chunking = CHUNKING,
  ): Generator<Tensor4D | undefined, void, void> {
    checkQuery(first, second, query);
    const canvas = new Canvas(query);
    const features = yield* this.encoder.steps(first, second);
    const scene = this.decoder.sceneOf(features, [first, second], 'test');
    features.dispose();

    let time: Tensor4D | undefined;
    try {
      for (const moment of query.times) {
        dispose(time);
        time = full([first.shape[0], 1, 1, 1], moment);
        yield yield* drawInBands(this.decoder, { scene, canvas, time }, chunking);
      }
    } finally {
      dispose(scene, time);
    }
  }

  /**
   * Draws as the authors do in training: in one piece, and with the frames sampled as they are, where
   * `call` samples an enlargement of them. Each result has a time for every item of the batch.
   */
  drawForTraining(
    first: Tensor4D,
    second: Tensor4D,
    times: readonly (readonly number[])[],
    size: SpaceTimeQuery['size'],
  ): Tensor4D[] {
    checkQuery(first, second, { times: times.flat(), size });
    const canvas = new Canvas({ size });
    return tidy(() => {
      const features = this.encoder.call(first, second);
      const scene = this.decoder.sceneOf(features, [first, second], 'training');
      return times.map((ofItems) =>
        this.decoder.call({ scene, canvas, time: tensor([...ofItems], [first.shape[0], 1, 1, 1]) }),
      );
    });
  }

  protected forward(first: Tensor4D, second: Tensor4D, query: SpaceTimeQuery): Tensor4D[] {
    return [...this.stream(first, second, query)].filter((frame) => frame !== undefined);
  }

  protected override fields(): Iterable<readonly [string, unknown]> {
    return [...this.encoder.fields(), ...this.idleHead, ...this.decoder.fields()];
  }
}

/** The authors' files hold the head of Zooming Slow-Mo, which never runs, and their code asks for it. */
function createIdleHead(features: number): [string, Variable][] {
  const layers = {
    upconv1: [4 * features, features],
    upconv2: [256, features],
    HRconv: [64, 64],
    conv_last: [3, 64],
  };
  return Object.entries(layers).flatMap(([name, [outputs, inputs]]): [string, Variable][] => [
    [`${name}.weight`, derivedBuffer(() => zeros([outputs, inputs, 3, 3]))],
    [`${name}.bias`, derivedBuffer(() => zeros([outputs]))],
  ]);
}

function checkQuery(first: Tensor4D, second: Tensor4D, { times, size }: SpaceTimeQuery): void {
  checkClip([first, second], { start: 0, end: 2 });
  checkSides('VideoINR', first, PYRAMID_MULTIPLE);

  const outside = times.find((time) => !(time >= 0 && time <= 1));
  if (outside !== undefined) {
    throw new LimpidError(
      `VideoINR cannot draw the time ${outside}. Ask for one from 0, the first frame, to 1, the second.`,
    );
  }
  if (!size.every((side) => Number.isInteger(side) && side > 0)) {
    throw new LimpidError(
      `VideoINR cannot draw ${size[1]}×${size[0]} pixels. Ask for whole, positive sides.`,
    );
  }
}

export const videoInr = defineComponent({
  kind: 'network',
  scope: 'videoinr',
  name: 'LunaTokis',
  aliases: ['VideoINR'],
  options: videoInrOptions,
  create: (given) => new VideoINR(given),
});
