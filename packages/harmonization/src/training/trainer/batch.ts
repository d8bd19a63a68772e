import {
  arrayOf,
  type DataSample,
  nameOf,
  type PixelArray,
  whiteLevel,
} from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import { indexSelect, type Random, tensor, type Tensor4D } from '@limpid/ops';

import { type Composite, resizeComposite, sizeOfComposite } from '../../networks/composite.js';
import type { HINetInput } from '../../networks/hinet.js';
import { cropLattices, latticeOf, LEVELS, sizeAtLevel } from '../../networks/lattice.js';
import { LEVEL_SUFFIXES, type StepCrop } from '../transforms/random-step-crop.js';

/** What the network is given in a step, and what it should answer. */
export interface TrainingBatch {
  readonly input: HINetInput;
  /** The real pictures and their masks on a level, where 0 is the finest. */
  targetAt(level: number): Composite;
}

export function toTrainingBatch(samples: readonly DataSample[]): TrainingBatch {
  const input = stackComposite(samples, 'img', 'mask');
  const crops = samples.flatMap(({ meta }) => (meta.step_crop as StepCrop | undefined) ?? []);

  if (crops.length === 0) {
    const target = { image: stackPictures(samples, 'gt'), mask: input.mask };
    const size = sizeOfComposite(target);
    return { input, targetAt: (level) => resizeComposite(target, sizeAtLevel(size, level)) };
  }

  if (crops.length < samples.length) {
    throw new LimpidError(
      'a batch mixes step crops with whole pictures. Give every dataset a RandomStepCrop, or none.',
    );
  }
  const lattices = crops.map(({ size, origins }) =>
    cropLattices(size, input.image.shape[1], origins),
  );
  return {
    input: {
      ...input,
      overview: stackComposite(samples, 'overview', 'overview_mask'),
      coordinates: LEVELS.map((level) => lattices.map((each) => each[level])),
    },
    targetAt: (level) =>
      stackComposite(samples, `gt${LEVEL_SUFFIXES[level]}`, `mask${LEVEL_SUFFIXES[level]}`),
  };
}

/** Keeps every `step`-th row and column for the decoder, whose pixels must be independent. */
export function thinOut(batch: TrainingBatch, step: number, random: Random): TrainingBatch {
  const { input } = batch;
  const size = sizeOfComposite(input);
  const [rows, columns] = [size.height, size.width].map((length) => {
    const first = random.integer(0, Math.min(step, length) - 1);
    return Array.from({ length: Math.ceil((length - first) / step) }, (_, at) => first + at * step);
  });

  const thin = (x: Tensor4D): Tensor4D => indexSelect(indexSelect(x, 1, rows), 2, columns);
  const lattices = (input.coordinates?.[0] ?? [latticeOf(size)]).map((lattice) => ({
    rows: Float32Array.from(rows, (row) => lattice.rows[row]),
    columns: Float32Array.from(columns, (column) => lattice.columns[column]),
  }));
  const mask = thin(input.mask);
  const target = { image: thin(batch.targetAt(0).image), mask };

  return {
    input: {
      image: thin(input.image),
      mask,
      overview: input.overview ?? input,
      coordinates: [
        Array.from({ length: mask.shape[0] }, (_, at) => lattices[at % lattices.length]),
      ],
    },
    targetAt: () => target,
  };
}

export function stackComposite(
  samples: readonly DataSample[],
  imageKey: string,
  maskKey: string,
): Composite {
  return { image: stackPictures(samples, imageKey), mask: stack(samples, maskKey, 1, 0) };
}

function stackPictures(samples: readonly DataSample[], key: string): Tensor4D {
  return stack(samples, key, 3, -1);
}

/** White becomes 1. All arrays of a sample must have a size that the same key has in the others. */
function stack(
  samples: readonly DataSample[],
  key: string,
  channels: number,
  black: number,
): Tensor4D {
  const arrays = samples.map((sample) => arrayOf(sample, key));
  const [height, width] = arrays[0].shape;
  const length = height * width * channels;
  const values = new Float32Array(samples.length * length);

  for (const [index, { shape, data }] of arrays.entries()) {
    if (shape[2] !== channels) {
      throw new LimpidError(
        `${nameOf(samples[index])}: "${key}" has ${shape[2]} channels, not ${channels}.`,
      );
    }
    if (shape[0] !== height || shape[1] !== width) {
      throw new LimpidError(
        `${nameOf(samples[index])} is ${sizeText(arrays[index])} and ${nameOf(samples[0])} is ${sizeText(arrays[0])}, in one batch. Add RandomResizedComposite or RandomStepCrop to the pipeline.`,
      );
    }
    const gain = (1 - black) / whiteLevel(data);
    for (let i = 0, o = index * length; i < length; i++, o++) {
      values[o] = black + gain * data[i];
    }
  }
  return tensor(values, [samples.length, height, width, channels]);
}

function sizeText({ shape: [height, width] }: PixelArray): string {
  return `${width}×${height}`;
}
