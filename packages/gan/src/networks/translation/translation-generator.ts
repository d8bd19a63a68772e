import { Module } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';

import type { Inference } from '../blocks/inference.js';

export const DROPOUT_RATE = 0.5;

/** What the code round a translating network must know of it. */
export interface Geometry {
  readonly inChannels: number;
  readonly outChannels: number;
  /** An output has the size of its input only where this divides the sides. */
  readonly sizeMultiple: number;
  /** The side of the smallest square in which every norm has more than one value. */
  readonly leastSide: number;
  /** How far a pixel's influence goes, apart from its part in the norms' statistics. */
  readonly reach: number;
}

/** Turns images of one domain into those of another, from -1 to 1. */
export abstract class TranslationGenerator extends Module<[x: Tensor4D, inference?: Inference]> {
  abstract readonly geometry: Geometry;
}
