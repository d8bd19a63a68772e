import { parse } from 'node:path';

import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { imageGrid } from '@limpid/core/pixels';
import { componentConfig, unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import type { Painter } from '../data/index.js';
import { safeRelativePath } from '../runner/safe-path.js';
import type { LoggedRun, Mode, Outcome, ScalarRecord, VisBackend } from './vis-backend.js';

const USUAL_ARRAYS = ['img', 'pred', 'gt'];
const MMAGIC_NAMES: Readonly<Record<string, string>> = {
  input: 'img',
  pred_img: 'pred',
  gt_img: 'gt',
};

export const visualizerOptions = z.strictObject({
  type: z
    .enum(['Visualizer', 'ConcatImageVisualizer', 'GenVisualizer', 'FlowLocalVisualizer'])
    .optional(),
  visBackends: z.array(componentConfig).default([]),
  imgKeys: z.array(z.string()).min(1).optional(),
  fnKey: z.string().default('key'),
  name: unused,
  saveDir: unused,
  bgr2rgb: unused,
  pixelRange: unused,
});

type Options = z.output<typeof visualizerOptions>;

/** Sends a run's numbers and pictures to each of its backends. */
export class Visualizer {
  private readonly backends: ReadonlyMap<string, VisBackend>;
  private readonly options: Options;
  private readonly paint: Painter;
  private readonly opened: VisBackend[] = [];

  /** A backend's key finds its mark in a checkpoint. */
  constructor(backends: ReadonlyMap<string, VisBackend>, options: Options, paint: Painter) {
    this.backends = backends;
    this.options = options;
    this.paint = paint;
  }

  async open(run: LoggedRun, marks: Readonly<Record<string, unknown>> = {}): Promise<void> {
    for (const [key, backend] of this.backends) {
      await backend.open(run, marks[key]);
      this.opened.push(backend);
    }
  }

  async addScalars(record: ScalarRecord): Promise<void> {
    for (const backend of this.opened) {
      await backend.addScalars(record);
    }
  }

  /** Saves pictures as one grid, `columns` to a row. */
  async addImages(
    { mode, step, name }: { mode: Mode; step: number; name: string },
    pictures: readonly PixelArray[],
    columns = pictures.length,
  ): Promise<void> {
    const grid = imageGrid(pictures, columns);
    const { width, height } = grid;
    const png = await grid.encode('png');

    for (const backend of this.opened) {
      await backend.addImage({ mode, step, name: safeRelativePath(name), width, height, png });
    }
  }

  /** The arrays of a sample that `keys` names, or else its input, prediction and target. */
  picturesOf(sample: DataSample, keys = this.options.imgKeys): PixelArray[] {
    const painted = this.paint(sample);
    const arrays = { ...sample.arrays, ...painted };
    const present = Object.keys(arrays);
    const usual = painted ? Object.keys(painted) : USUAL_ARRAYS;
    const wanted = keys ?? usual.filter((key) => present.includes(key));

    return wanted.map((key) => {
      const picture = arrays[present.includes(key) ? key : MMAGIC_NAMES[key]];
      if (picture?.shape.length !== 3) {
        throw new LimpidError(
          `cannot draw "${key}": a sample has no such image. Its arrays are ${present.join(', ')}.`,
        );
      }
      return picture;
    });
  }

  nameOf({ meta }: DataSample): string {
    // The files of every clip have the same names.
    if (meta.frame_key !== undefined) {
      return meta.frame_key;
    }

    const { fnKey } = this.options;
    const name = meta[fnKey];
    if (typeof name !== 'string') {
      return String(meta.key ?? meta.sample_idx);
    }
    return fnKey.endsWith('_path') ? parse(name).name : name;
  }

  async marks(): Promise<Record<string, unknown>> {
    const marks: Record<string, unknown> = {};
    for (const [key, backend] of this.backends) {
      marks[key] = await backend.mark?.();
    }
    return marks;
  }

  async close(outcome: Outcome): Promise<void> {
    for (const backend of this.opened.splice(0)) {
      await backend.close?.(outcome);
    }
  }
}
