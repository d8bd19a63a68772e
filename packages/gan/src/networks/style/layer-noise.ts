import { buffer, derivedBuffer, initialValues, layerRandom, normal } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  formatShape,
  isSameShape,
  Random,
  reshape,
  type Tensor4D,
  type Variable,
} from '@limpid/ops';

import { normalNoise } from '../generator.js';

/**
 * The noise that each layer adds to its pixels: drawn anew, the maps saved with the weights, none,
 * or a map of [batch or 1, side, side, 1] for each layer. Gradients reach maps that are given.
 */
export type LayerNoise = 'random' | 'stored' | 'none' | readonly Tensor4D[];

/** A generator's saved noise maps, and the choice between them and others. */
export class NoiseMaps {
  readonly sides: readonly number[];
  private readonly stored: readonly Variable[];

  constructor(sides: readonly number[], areLoaded = true) {
    const random = new Random(0, 'noise maps');
    this.sides = sides;
    this.stored = sides.map((side) =>
      areLoaded
        ? buffer(() => initialValues([1, 1, side, side], normal(0, 1)))
        : derivedBuffer(() => normalNoise([1, 1, side, side], random)),
    );
  }

  /** The saved maps, by their keys in the generator. */
  fields(): [string, Variable][] {
    return this.stored.map((map, layer) => [`injected_noise_${layer}`, map]);
  }

  /** What gives each layer's map. Nothing is drawn for a layer that is never asked for. */
  choose(choice: LayerNoise, batch: number): (layer: number) => Tensor4D | undefined {
    const { sides, stored } = this;
    switch (choice) {
      case 'random':
        return (layer) => normalNoise([batch, sides[layer], sides[layer], 1], layerRandom());
      case 'stored':
        return (layer) => reshape(stored[layer], [1, sides[layer], sides[layer], 1]);
      case 'none':
        return () => undefined;
      default:
        this.check(choice, batch);
        return (layer) => choice[layer];
    }
  }

  private check(maps: readonly Tensor4D[], batch: number): void {
    if (typeof maps === 'string' || maps.length !== this.sides.length) {
      throw new LimpidError(
        `the layers' noise must be random, stored, none or ${this.sides.length} maps, ` +
          `not ${typeof maps === 'string' ? `"${String(maps)}"` : maps.length}`,
      );
    }
    this.sides.forEach((side, layer) => {
      const { shape } = maps[layer];
      if (![batch, 1].some((count) => isSameShape(shape, [count, side, side, 1]))) {
        throw new LimpidError(
          `noise map ${layer} must be [${batch} or 1, ${side}, ${side}, 1], not ${formatShape(shape)}`,
        );
      }
    });
  }
}
