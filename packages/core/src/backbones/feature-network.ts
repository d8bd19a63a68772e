import { didYouMean, LimpidError } from '@limpid/fileio/base';
import { formatShape, maxPool2d, type Tensor4D } from '@limpid/ops';

import { Conv2d, Lambda, type Layer, Module, ReLU, Sequential } from '../nn/index.js';

/** A layer's name, such as `conv5_4`, or its index in torchvision's `features`, such as `34`. */
export type LayerId = string | number;

export interface LayerPlan {
  readonly name: string;
  create(): Layer;
  /** The shortest side from which the layer gives a side of `output`, where the two differ. */
  inputSide?(output: number): number;
}

/**
 * The start of an ImageNet classifier, with torchvision's keys. It gives the output of each layer
 * asked for, in the order asked, and has no layer beyond the last of them.
 */
export abstract class FeatureNetwork extends Module<[Tensor4D], Tensor4D[]> {
  private readonly features: readonly Layer[];
  /** The layers between one tap and the next, under the index of the last of them. */
  private readonly stages = new Map<number, Sequential>();
  private readonly taps: readonly number[];
  private readonly shortestSide: number;
  private readonly title: string;

  constructor(type: string, plans: readonly LayerPlan[], layers: readonly LayerId[]) {
    super();
    if (layers.length === 0) {
      throw new LimpidError(`name at least one layer of ${type}`);
    }
    this.taps = layers.map((layer) => indexOf(layer, plans, type));

    const needed = plans.slice(0, Math.max(...this.taps) + 1);
    this.features = needed.map((plan) => plan.create());
    this.shortestSide = needed.reduceRight((side, plan) => plan.inputSide?.(side) ?? side, 1);
    this.title = `${type} up to ${needed[needed.length - 1].name}`;

    let start = 0;
    for (const tap of new Set(this.taps.toSorted((a, b) => a - b))) {
      this.stages.set(tap, new Sequential(this.features.slice(start, tap + 1)));
      start = tap + 1;
    }
    this.train(false);
  }

  protected forward(image: Tensor4D): Tensor4D[] {
    const [, height, width, channels] = image.shape;
    if (channels !== 3 || Math.min(height, width) < this.shortestSide) {
      throw new LimpidError(
        `${this.title} needs RGB images of at least ${this.shortestSide} pixels a side, received ${formatShape(image.shape)}`,
      );
    }

    const outputs: Tensor4D[] = [];
    let x = image;
    for (const [tap, stage] of this.stages) {
      x = outputs[tap] = stage.call(x);
    }
    return this.taps.map((tap) => outputs[tap]);
  }

  protected override fields(): [string, unknown][] {
    return [['features', this.features]];
  }
}

export function convolution(
  name: string,
  inputs: number,
  outputs: number,
  { size = 3, stride = 1, padding = (size - 1) / 2 }: Window = {},
): LayerPlan {
  return {
    name,
    create: () => new Conv2d(inputs, outputs, size, { stride, padding }),
    inputSide: (output) => (output - 1) * stride + size - 2 * padding,
  };
}

interface Window {
  size?: number;
  stride?: number;
  padding?: number;
}

export function rectifier(name: string): LayerPlan {
  return { name, create: () => new ReLU() };
}

export function halvingPool(name: string, size: number): LayerPlan {
  return {
    name,
    create: () => new Lambda((x) => maxPool2d(x, size, { stride: 2 })),
    inputSide: (output) => (output - 1) * 2 + size,
  };
}

export function indexOf(layer: LayerId, plans: readonly LayerPlan[], type: string): number {
  const names = plans.map(({ name }) => name);
  const id = String(layer);
  const index = /^\d+$/.test(id) ? Number(id) : names.indexOf(id);
  if (!(index in names)) {
    throw new LimpidError(
      `${type} has no layer "${id}". Its layers are ${names[0]} to ${names.at(-1)}, or 0 to ${names.length - 1}.` +
        didYouMean(id, names),
    );
  }
  return index;
}
