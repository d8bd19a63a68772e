import type { Loss } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { lerp, type Tensor, tidy } from '@limpid/ops';

import { checkPair, checkWeight } from './input-checks.js';
import {
  CharbonnierLoss,
  charbonnierOptions,
  L1Loss,
  MSELoss,
  pixelOptions,
} from './pixel-losses.js';

export interface Composite {
  readonly foreground: Tensor;
  readonly background: Tensor;
  /** The two under the true matte. */
  readonly merged: Tensor;
}

/**
 * Judges a matte by the image that it composes (Xu et al., 2017), under any pixel loss.
 *
 * @example new CompositionLoss(new L1Loss()).call(alpha, { foreground, background, merged });
 */
export class CompositionLoss {
  private readonly pixelLoss: Loss;

  constructor(pixelLoss: Loss) {
    this.pixelLoss = pixelLoss;
  }

  call(alpha: Tensor, { foreground, background, merged }: Composite, weight?: Tensor): Tensor {
    checkPair(foreground, merged);
    checkPair(background, merged);
    checkWeight(merged, alpha, 'a matte');
    return tidy(() => this.pixelLoss.call(lerp(background, foreground, alpha), merged, weight));
  }
}

const kind = 'composition_loss';
const scope = 'mmagic';

export const compositionLosses = [
  defineComponent({
    kind,
    scope,
    name: 'L1CompositionLoss',
    options: pixelOptions,
    create: (options) => new CompositionLoss(new L1Loss(options)),
  }),
  defineComponent({
    kind,
    scope,
    name: 'MSECompositionLoss',
    options: pixelOptions,
    create: (options) => new CompositionLoss(new MSELoss(options)),
  }),
  defineComponent({
    kind,
    scope,
    name: 'CharbonnierCompLoss',
    options: charbonnierOptions,
    create: (options) => new CompositionLoss(new CharbonnierLoss(options)),
  }),
];
