import { HRNetV2 } from '@limpid/core/backbones';
import {
  BatchNorm2d,
  constant,
  Conv2d,
  Module,
  parameter,
  ReLU,
  Sequential,
} from '@limpid/core/nn';
import { abs, concat, interpolate, mul, sub, type Tensor4D, type Variable } from '@limpid/ops';

import type { Composite } from '../composite.js';
import type { HINetSettings } from '../options.js';
import { OcrHead } from './ocr-head.js';

const INITIAL_MASK_SCALE = 0.1;

export interface Context {
  /** HRNet's branches, side by side. */
  readonly branches: Tensor4D;
  readonly features: Tensor4D;
}

/** HRNetV2, shown the mask, and a head that relates each pixel to foreground and background. */
export class ContextNetwork extends Module<[Composite], Context> {
  private readonly hrnet: HRNetV2;
  private readonly reduce: Sequential;
  private readonly head: OcrHead;
  private readonly maskConv: Conv2d;
  private readonly maskScale: Variable;
  private readonly regionScale: number;

  constructor({ ocrChannels, regionScale, ...options }: NonNullable<HINetSettings['hrnet']>) {
    super();
    this.hrnet = new HRNetV2(options);
    this.reduce = new Sequential([
      new Conv2d(this.hrnet.outputChannels, ocrChannels, 3),
      new BatchNorm2d(ocrChannels),
      new ReLU(),
    ]);
    this.head = new OcrHead(ocrChannels, ocrChannels / 2);
    this.maskConv = new Conv2d(1, options.stemChannels, 3, { stride: 2 });
    this.maskScale = parameter([1], constant(INITIAL_MASK_SCALE));
    this.regionScale = regionScale;
  }

  protected forward({ image, mask }: Composite): Context {
    const branches = this.hrnet.call(image, mul(this.maskConv.call(mask), abs(this.maskScale)));
    const regions = interpolate(concat([mask, sub(1, mask)]), {
      size: [branches.shape[1], branches.shape[2]],
      mode: 'bilinear',
      alignCorners: true,
    });
    const features = this.head.call(this.reduce.call(branches), mul(regions, this.regionScale));
    return { branches, features };
  }

  protected override fields(): [string, unknown][] {
    return [
      ['backbone.hrnet', this.hrnet],
      ['backbone.hrnet.conv3x3_ocr', this.reduce],
      ['backbone.hrnet.ocr_distri_head', this.head],
      ['mask_conv.0', this.maskConv],
      ['mask_conv.1.scale', this.maskScale],
    ];
  }
}
