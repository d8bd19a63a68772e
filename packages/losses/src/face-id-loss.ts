import { Pretrained } from '@limpid/core/backbones';
import type { Loss } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import type { ResolveOptions } from '@limpid/core/zoo';
import {
  adaptiveAvgPool2d,
  detach,
  mean,
  mul,
  slice,
  sub,
  sum,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

import { unitLength } from './distances.js';
import { checkPair, checkRgb, refuseWeight } from './input-checks.js';
import { ArcFace, FACE_SIDE } from './networks/arcface.js';

/** Where the face is in a portrait that is aligned as FFHQ's are. */
const PORTRAIT_SIDE = 256;
const FACE = { top: 35, left: 32, side: 188 };

export const faceIdOptions = z.strictObject({
  lossWeight: z.number().default(1),
  facenet: z
    .strictObject({
      type: z.literal('ArcFace').optional(),
      /** A path or URI, in place of the released weights. */
      irSe50Weights: z.string().optional(),
    })
    .default({}),
});

export type FaceIdLossOptions = z.input<typeof faceIdOptions>;

/** One minus the cosine between the identities of aligned portraits with pixels from -1 to 1. */
export class FaceIdLoss implements Loss {
  private readonly lossWeight: number;
  private readonly arcFace: Pretrained<ArcFace>;

  constructor(given: FaceIdLossOptions = {}) {
    const { lossWeight, facenet } = faceIdOptions.parse(given);
    this.lossWeight = lossWeight;
    this.arcFace = new Pretrained('arcface-ir-se50', () => new ArcFace(), facenet.irSe50Weights);
  }

  async prepare(download?: ResolveOptions): Promise<void> {
    await this.arcFace.load(download);
  }

  /** The two may differ in size. No gradient reaches the target. */
  call(prediction: Tensor4D, target: Tensor4D, weight?: Tensor): Tensor {
    refuseWeight('FaceIdLoss', weight);
    return tidy(() => {
      const [predicted, wanted] = [this.embed(prediction), this.embed(detach(target))];
      checkPair(predicted, wanted);
      return mul(sub(1, mean(sum(mul(predicted, wanted), 1))), this.lossWeight);
    });
  }

  /** A row of length 1 for each portrait. */
  embed(portraits: Tensor4D): Tensor {
    checkRgb('FaceIdLoss', portraits);
    return tidy(() => unitLength(this.arcFace.network.call(cropFaces(portraits))));
  }

  dispose(): void {
    this.arcFace.dispose();
  }
}

function cropFaces(portraits: Tensor4D): Tensor4D {
  const [batch, height, width] = portraits.shape;
  // MMagic resizes only where the height differs, so a portrait of that height keeps its width.
  const isSized = height === PORTRAIT_SIDE && width > FACE.left;
  const sized = isSized ? portraits : adaptiveAvgPool2d(portraits, PORTRAIT_SIDE);

  const columns = Math.min(FACE.side, sized.shape[2] - FACE.left);
  const faces = slice(sized, [0, FACE.top, FACE.left, 0], [batch, FACE.side, columns, 3]);
  return adaptiveAvgPool2d(faces, FACE_SIDE);
}

export const faceIdLoss = defineComponent({
  kind: 'loss',
  scope: 'mmagic',
  name: 'FaceIdLoss',
  options: faceIdOptions,
  create: (given) => new FaceIdLoss(given),
});
