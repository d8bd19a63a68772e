/** The generator of Enhancing Photorealism Enhancement (Richter, AlHaija and Koltun, 2021). */
import { Conv2d, type Layer, Module, ReLU, Sequential } from '@limpid/core/nn';
import { add, clamp, concat, dispose, div, log, sigmoid, sub, type Tensor4D } from '@limpid/ops';

import { FrameNorm, normOf } from './frame-norm.js';
import { GBufferEncoder } from './gbuffer-encoder.js';
import { type Design, widthOf } from './generator-options.js';
import { Branch, enlargedLike, Stage } from './generator-stage.js';
import { leaky, paddedConv } from './layers.js';

const RGB = 3;
/** How near to black and white a pixel may be, for its logit to stay finite. */
const LOGIT_MARGIN = 0.001;

type Inputs = [picture: Tensor4D, gbuffers: Tensor4D, masks: Tensor4D];

/** An HRNet that keeps the full resolution throughout. */
class Trunk extends Module<Inputs> {
  private readonly stem: Sequential;
  private readonly gbufferEncoder: GBufferEncoder;
  private readonly layer1: Branch;
  private readonly transitions: Sequential[] = [];
  private readonly stages: Stage[] = [];
  /** From the second coarsest branch to the finest. */
  private readonly upLayers: Sequential[] = [];

  constructor(design: Design) {
    super();
    const { width, stemNorm, numStages } = design;
    const stemLayer = (inputs: number): Layer[] => [
      ...paddedConv(inputs, width, { bias: false }),
      ...normOf(stemNorm, width),
      new ReLU(),
    ];

    this.stem = new Sequential([...stemLayer(RGB), ...stemLayer(width)]);
    this.gbufferEncoder = new GBufferEncoder({
      kind: design.gbufferEncoderNorm,
      numClasses: design.numClasses,
      numGbufferChannels: design.numGbufferChannels,
      numBranches: numStages,
      width: design.gbufferWidth,
    });
    this.layer1 = new Branch(design, 0);
    for (let branch = 1; branch < numStages; branch++) {
      this.transitions.push(transition(design, branch));
      this.stages.push(new Stage(design, branch + 1));
      this.upLayers.unshift(upLayer(design, branch - 1));
    }
  }

  protected forward(...[picture, gbuffers, masks]: Inputs): Tensor4D {
    const encoded = this.gbufferEncoder.call(gbuffers, masks);

    let maps = [this.layer1.call(this.stem.call(picture), encoded[0])];
    for (const [index, stage] of this.stages.entries()) {
      const inputs = [...maps, this.transitions[index].call(maps[index])];
      maps = stage.call(inputs, encoded);
      dispose(inputs);
    }
    dispose(encoded);

    return maps
      .reverse()
      .reduce((coarse, map, index) =>
        this.upLayers[index - 1].call(concat([enlargedLike(coarse, map), map])),
      );
  }

  protected override fields(): [string, unknown][] {
    return [
      ['stem', this.stem],
      ['gbuffer_encoder', this.gbufferEncoder],
      ['layer1', this.layer1],
      ['transitions', this.transitions.map((layer, index) => new Map([[index + 1, [layer]]]))],
      ['stages', this.stages.map((stage) => [stage])],
      ['up_layers', this.upLayers],
    ];
  }
}

/**
 * Takes an RGB frame from 0 to 1, its G-buffers and a mask for each class, all of any one size, and
 * gives the enhanced frame. That of `hr_new` can leave the range.
 */
export class Generator extends Module<Inputs> {
  readonly design: Design;
  private readonly network: Trunk;

  constructor(design: Design) {
    super();
    this.design = design;
    this.network = new Trunk(design);
  }

  /** Whether a pixel's result depends on the statistics of the whole frame. */
  get hasNorms(): boolean {
    return [...this.namedModules().values()].some((module) => module instanceof FrameNorm);
  }

  protected forward(...[picture, gbuffers, masks]: Inputs): Tensor4D {
    const output = this.network.call(picture, gbuffers, masks);
    if (this.design.type === 'hr_new') {
      return output;
    }
    const inside = clamp(picture, LOGIT_MARGIN, 1 - LOGIT_MARGIN);
    return sigmoid(add(log(div(inside, sub(1, inside))), output));
  }
}

/** Starts a branch from the one before it. */
function transition(design: Design, branch: number): Sequential {
  const [inputs, outputs] = [widthOf(design, branch - 1), widthOf(design, branch)];
  // This is the one place where `hr` pads with zeros.
  const conv =
    design.type === 'hr'
      ? [new Conv2d(inputs, outputs, 3, { stride: 2, bias: false })]
      : paddedConv(inputs, outputs, { stride: 2 });
  return new Sequential([...conv, ...normOf(design.otherNorm, outputs), new ReLU()]);
}

/** Joins a branch to the sum of all the coarser ones. The last also makes the colours. */
function upLayer(design: Design, branch: number): Sequential {
  const width = widthOf(design, branch);
  return new Sequential([
    ...paddedConv(widthOf(design, branch + 1) + width, width),
    ...normOf(design.otherNorm, width),
    leaky(),
    ...(branch === 0 ? paddedConv(width, RGB) : []),
  ]);
}
