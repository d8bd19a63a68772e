import { type Tensor4D, tidy } from '@limpid/ops';
import type { z } from 'zod';

import {
  CoarseToFineNetwork,
  type Decoding,
  defineNetwork,
  resizingConvention,
  stacked,
} from '../coarse-to-fine.js';
import type { InputConvention } from '../flow-network.js';
import { type ByLevel, FLOW } from '../parts/levels.js';
import { partType, within } from '../parts/options.js';
import { FRAME } from '../parts/pyramid-encoder.js';
import { FlowNetC, flowNetCOptions } from './flownet-c.js';
import { FlowNetS, flowNetSOptions } from './flownet-s.js';
import { Link, stackOptions } from './link.js';

/** Both frames, the second one warped, the flow so far and its brightness error. */
const REFINER_INPUTS = 3 * FRAME.channels + FLOW + 1;

export const flowNetCSSOptions = stackOptions.extend({
  type: partType('FlowNetCSS'),
  flownetC: flowNetCOptions.prefault({}).meta({ configKey: 'flownetC' }),
  flownetS1: flowNetSOptions.optional().meta({ configKey: 'flownetS1' }),
  flownetS2: flowNetSOptions.optional().meta({ configKey: 'flownetS2' }),
});

/** FlowNetC, then one FlowNetS or two, each correcting the flow before it (Ilg et al., 2017). */
export class FlowNetCSS extends CoarseToFineNetwork {
  convention: InputConvention;
  readonly decoding: Decoding;
  private readonly flownetC: FlowNetC;
  private readonly refiners: FlowNetS[];
  private readonly links: Link[];

  constructor(given: z.input<typeof flowNetCSSOptions> = {}) {
    super();
    const options = flowNetCSSOptions.parse(given);
    const { flownetC, flownetS1, flownetS2 } = options;
    // MMFlow has no type for CS: its config is this one with the first refiner alone.
    const refiners = flownetS1 && !flownetS2 ? [flownetS1] : [flownetS1, flownetS2];

    this.flownetC = within('flownetC', () => new FlowNetC(flownetC));
    this.refiners = refiners.map((refiner, index) =>
      within(refinerKey(index), () => new FlowNetS(refiner, { inputs: REFINER_INPUTS })),
    );

    const earlier = [this.flownetC, ...this.refiners].map(({ decoding }) => decoding);
    const last = earlier.pop()!;
    this.links = earlier.map((decoding) => new Link(options, decoding));
    this.decoding = stacked(last, ...earlier);
    this.convention = resizingConvention(this.decoding);
  }

  decode(first: Tensor4D, second: Tensor4D): ByLevel {
    const refine = (flows: ByLevel, refiner: FlowNetS, index: number): ByLevel =>
      tidy(() => {
        const { warped, flow, error } = this.links[index].judge(first, second, flows);
        return refiner.decode(first, second, warped, flow, error);
      });
    return this.refiners.reduce(refine, this.flownetC.decode(first, second));
  }

  protected override fields(): [string, unknown][] {
    return [
      ['flownetC', this.flownetC],
      ...this.refiners.map((refiner, index): [string, FlowNetS] => [refinerKey(index), refiner]),
    ];
  }
}

function refinerKey(index: number): string {
  return `flownetS${index + 1}`;
}

export const flowNetCSS = defineNetwork(
  'FlowNetCSS',
  flowNetCSSOptions,
  (given) => new FlowNetCSS(given),
);

export const flowNetCS = defineNetwork(
  'FlowNetCS',
  flowNetCSSOptions.omit({ flownetS2: true }),
  (given) => new FlowNetCSS({ ...given, flownetS1: given.flownetS1 ?? {} }),
);
