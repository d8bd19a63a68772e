import { Pretrained } from '@limpid/core/backbones';
import type { ResolveOptions } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import {
  axisMap,
  div,
  formatShape,
  mul,
  resampleAxis,
  sub,
  type Tap,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

import { checkRgb } from './input-checks.js';
import { Clip, type Tokens } from './networks/clip.js';

/** What the released models multiply a cosine by. */
const LOGIT_SCALE = 100;

const ZOO_NAMES = {
  'ViT-B/32': 'clip-vit-b-32',
  'ViT-B/16': 'clip-vit-b-16',
  'ViT-L/14': 'clip-vit-l-14',
  'ViT-L/14@336px': 'clip-vit-l-14-336px',
} as const;

export const clipOptions = z.strictObject({
  lossWeight: z.number().default(1),
  clipModel: z
    .strictObject({
      /** The side of the images. */
      inSize: z.int().positive().default(1024),
      /** Pixels are repeated this often before they are averaged down to `poolSize`. */
      scaleFactor: z.int().positive().default(7),
      poolSize: z.int().positive().default(224),
      /** OpenAI's name for a model, or the path or URI of one. */
      clipType: z
        .string()
        .refine(
          (type) => !/^RN\d+(x\d+)?$/.test(type),
          "CLIP's ResNets are not supported. Use ViT-B/32.",
        )
        .default('ViT-B/32'),
    })
    .refine(
      ({ inSize, scaleFactor, poolSize }) => inSize * scaleFactor >= poolSize,
      'in_size times scale_factor must reach pool_size',
    )
    .prefault({}),
});

export type CLIPLossOptions = z.input<typeof clipOptions>;

/** How unlike each text CLIP finds each image, as in StyleCLIP (Patashnik et al., 2021). */
export class CLIPLoss {
  private readonly options: z.output<typeof clipOptions>;
  private readonly clip: Pretrained<Clip>;

  constructor(given: CLIPLossOptions = {}) {
    this.options = clipOptions.parse(given);
    const { clipType } = this.options.clipModel;
    const name = Object.entries(ZOO_NAMES).find(([type]) => type === clipType)?.[1];
    this.clip = new Pretrained(
      name ?? 'clip-vit-b-32',
      (shapes) => new Clip(shapes),
      name ?? clipType,
    );
  }

  async prepare(download?: ResolveOptions): Promise<void> {
    await this.clip.load(download);
  }

  /** Gives [images, texts] losses. As in MMagic, the pixels reach CLIP without being normalised. */
  call(images: Tensor4D, texts: readonly Tokens[]): Tensor {
    checkRgb('CLIPLoss', images);
    if (texts.length === 0) {
      throw new LimpidError('CLIPLoss needs at least one text');
    }
    return tidy(() => {
      const logits = this.clip.network.call(this.resize(images), texts);
      return mul(sub(1, div(logits, LOGIT_SCALE)), this.options.lossWeight);
    });
  }

  dispose(): void {
    this.clip.dispose();
  }

  /** Repeating and averaging in one step, since the enlarged image would take 600 MB. */
  private resize(images: Tensor4D): Tensor4D {
    const { inSize, scaleFactor, poolSize } = this.options.clipModel;
    const window = Math.floor((scaleFactor * inSize) / poolSize);
    const { side, patch } = this.clip.network.visual;

    return [1, 2].reduce((x, axis) => {
      const length = x.shape[axis];
      const pooled = Math.floor((length * scaleFactor) / window);
      if (pooled < side || pooled >= side + patch) {
        throw new LimpidError(
          `images of ${formatShape(images.shape)} pool to a side of ${pooled}, but this CLIP takes ${side}. Set clip_model's in_size to their side, and pool_size to ${side}.`,
        );
      }
      const tapsOf = (position: number): Tap[] =>
        Array.from({ length: window }, (_, offset) => [
          Math.floor((position * window + offset) / scaleFactor),
          1 / window,
        ]);
      return resampleAxis(x, axis, axisMap(length, side, tapsOf));
    }, images);
  }
}
