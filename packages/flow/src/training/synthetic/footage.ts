import type { PixelArray } from '@limpid/core/contracts';
import { toBytes } from '@limpid/core/pixels';
import { range } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { Photos } from './photos.js';
import { renderFrame } from './render.js';
import { drawShot } from './scene.js';
import { sceneOptions } from './scene-options.js';

const MOST_FRAMES = 1000;
const WIDEST_SPACING = 4;

/** The fields of a schema, for a dataset to spread into its own. */
export const footageOptions = {
  ...sceneOptions,
  frames: z.int().positive().max(MOST_FRAMES).default(5),
  /** In pixels: the largest deviation of the camera's jolt from one frame to the next. */
  shake: z.number().min(0).default(1.5),
  /** Above the pairs' own, since the renderer's filter would leave a clip softer than a photo. */
  spacing: range(z.number().positive().max(WIDEST_SPACING)).default([1.2, 2]),
};

export type FootageOptions = z.output<z.ZodObject<typeof footageOptions>>;

/** Films clips from any photos: shapes cut from them move over a moving background. */
export class Footage {
  private readonly photos: Photos;
  private readonly options: FootageOptions;

  static async open(options: FootageOptions): Promise<Footage> {
    return new Footage(await Photos.open(options), options);
  }

  private constructor(photos: Photos, options: FootageOptions) {
    this.photos = photos;
    this.options = options;
  }

  /** What a user should be told about the photos. */
  get notes(): readonly string[] {
    return this.photos.notes;
  }

  /** The frames of a new clip, as RGB bytes. */
  async film(random: Random): Promise<PixelArray[]> {
    const { size } = this.options;
    const shot = await drawShot(this.photos, this.options, random);
    return shot.map((layers) =>
      toBytes({ shape: [size.height, size.width, 3], data: renderFrame(layers, size).colours }),
    );
  }
}
