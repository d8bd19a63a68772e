import {
  avgPool2d,
  concat,
  maxPool2d,
  mean,
  type Pair,
  relu,
  type Tensor2D,
  type Tensor4D,
} from '@limpid/ops';

import { BatchNorm2d, Conv2d, Linear, Module } from '../nn/index.js';

/** `fid` is the TensorFlow graph of 2015 that FID was defined on, with torchvision's keys. */
export type InceptionVariant = 'fid' | 'torchvision';

export const INCEPTION_SIDE = 299;
const FEATURES = 2048;
const CLASSES = { fid: 1008, torchvision: 1000 };

type Pool = (x: Tensor4D) => Tensor4D;

interface UnitPlan {
  readonly name: string;
  readonly outputs: number;
  readonly kernel: number | Pair;
  readonly stride?: number;
  readonly padding?: number;
}

/** Steps in a row. A list among them is a fork, whose results are concatenated. */
type Branch = readonly (UnitPlan | readonly UnitPlan[] | Pool)[];

const WIDE = (length: number): Pair => [1, length];
const TALL = (length: number): Pair => [length, 1];
const UNPADDED = { padding: 0 };
const HALVING = { stride: 2, padding: 0 };

const halve: Pool = (x) => maxPool2d(x, 3, { stride: 2 });

function unit(name: string, outputs: number, kernel: number | Pair = 1, rest = {}): UnitPlan {
  return { name, outputs, kernel, ...rest };
}

class Unit extends Module {
  private readonly conv: Conv2d;
  private readonly bn: BatchNorm2d;

  constructor(inputs: number, { outputs, kernel, stride, padding }: UnitPlan) {
    super();
    this.conv = new Conv2d(inputs, outputs, kernel, { stride, padding, bias: false });
    this.bn = new BatchNorm2d(outputs, { epsilon: 1e-3 });
  }

  protected forward(x: Tensor4D): Tensor4D {
    return relu(this.bn.call(this.conv.call(x)));
  }
}

/** Branches that read one input, and whose results are concatenated. */
class Block extends Module {
  readonly outputs: number = 0;
  readonly units = new Map<string, Unit>();
  private readonly branches: Pool[][];

  constructor(inputs: number, plans: readonly Branch[]) {
    super();
    this.branches = [];
    for (const plan of plans) {
      let channels = inputs;
      const steps = plan.map((step): Pool => {
        if (typeof step === 'function') {
          return step;
        }
        const fork = [step].flat();
        const units = fork.map((each) => new Unit(channels, each));
        fork.forEach(({ name }, index) => this.units.set(name, units[index]));
        channels = fork.reduce((total, { outputs }) => total + outputs, 0);
        return (x) => join(units.map((each) => each.call(x)));
      });
      this.branches.push(steps);
      this.outputs += channels;
    }
  }

  protected forward(input: Tensor4D): Tensor4D {
    return join(this.branches.map((steps) => steps.reduce((x, step) => step(x), input)));
  }

  protected override fields(): Iterable<[string, Unit]> {
    return this.units;
  }
}

function join(parts: Tensor4D[]): Tensor4D {
  return parts.length === 1 ? parts[0] : concat(parts);
}

const STEM: Branch = [
  unit('Conv2d_1a_3x3', 32, 3, HALVING),
  unit('Conv2d_2a_3x3', 32, 3, UNPADDED),
  unit('Conv2d_2b_3x3', 64, 3),
  halve,
];

const SECOND_STEM: Branch = [
  unit('Conv2d_3b_1x1', 80),
  unit('Conv2d_4a_3x3', 192, 3, UNPADDED),
  halve,
];

const doubleThrees = (last = {}): Branch => [
  unit('branch3x3dbl_1', 64),
  unit('branch3x3dbl_2', 96, 3),
  unit('branch3x3dbl_3', 96, 3, last),
];

const fives = (pool: Pool, pooled: number): Branch[] => [
  [unit('branch1x1', 64)],
  [unit('branch5x5_1', 48), unit('branch5x5_2', 64, 5)],
  doubleThrees(),
  [pool, unit('branch_pool', pooled)],
];

const sevens = (pool: Pool, width: number): Branch[] => [
  [unit('branch1x1', 192)],
  [
    unit('branch7x7_1', width),
    unit('branch7x7_2', width, WIDE(7)),
    unit('branch7x7_3', 192, TALL(7)),
  ],
  [
    unit('branch7x7dbl_1', width),
    unit('branch7x7dbl_2', width, TALL(7)),
    unit('branch7x7dbl_3', width, WIDE(7)),
    unit('branch7x7dbl_4', width, TALL(7)),
    unit('branch7x7dbl_5', 192, WIDE(7)),
  ],
  [pool, unit('branch_pool', 192)],
];

const crossed = (name: string): UnitPlan[] => [
  unit(`${name}a`, 384, WIDE(3)),
  unit(`${name}b`, 384, TALL(3)),
];

const forked = (pool: Pool): Branch[] => [
  [unit('branch1x1', 320)],
  [unit('branch3x3_1', 384), crossed('branch3x3_2')],
  [unit('branch3x3dbl_1', 448), unit('branch3x3dbl_2', 384, 3), crossed('branch3x3dbl_3')],
  [pool, unit('branch_pool', 192)],
];

/** The blocks of each stage, by their keys. The stems' units have no prefix. */
function stagesOf(variant: InceptionVariant): Record<string, Branch[]>[] {
  const same = { stride: 1, padding: 1 };
  const average: Pool = (x) => avgPool2d(x, 3, { ...same, countIncludePad: variant !== 'fid' });
  // The graph of 2015 has this slip, and so every published FID has it.
  const lastPool: Pool = variant === 'fid' ? (x) => maxPool2d(x, 3, same) : average;

  return [
    { '': [STEM] },
    { '': [SECOND_STEM] },
    {
      Mixed_5b: fives(average, 32),
      Mixed_5c: fives(average, 64),
      Mixed_5d: fives(average, 64),
      Mixed_6a: [[unit('branch3x3', 384, 3, HALVING)], doubleThrees(HALVING), [halve]],
      Mixed_6b: sevens(average, 128),
      Mixed_6c: sevens(average, 160),
      Mixed_6d: sevens(average, 160),
      Mixed_6e: sevens(average, 192),
    },
    {
      Mixed_7a: [
        [unit('branch3x3_1', 192), unit('branch3x3_2', 320, 3, HALVING)],
        [
          unit('branch7x7x3_1', 192),
          unit('branch7x7x3_2', 192, WIDE(7)),
          unit('branch7x7x3_3', 192, TALL(7)),
          unit('branch7x7x3_4', 192, 3, HALVING),
        ],
        [halve],
      ],
      Mixed_7b: forked(average),
      Mixed_7c: forked(lastPool),
    },
  ];
}

export interface InceptionOutputs {
  /** Of 64, 192, 768 and 2048 channels. */
  readonly stages: Tensor4D[];
  /** The last stage's means. */
  readonly pool: Tensor2D;
}

/** Inception v3 (Szegedy et al., 2016), for RGB images from -1 to 1 of {@link INCEPTION_SIDE} pixels. */
export class InceptionV3 extends Module<[images: Tensor4D], InceptionOutputs> {
  readonly fc: Linear;
  private readonly stages: (readonly [name: string, block: Block])[][];

  constructor(variant: InceptionVariant) {
    super();
    let channels = 3;
    this.stages = stagesOf(variant).map((stage) =>
      Object.entries(stage).map(([name, branches]) => {
        const block = new Block(channels, branches);
        channels = block.outputs;
        return [name, block] as const;
      }),
    );
    this.fc = new Linear(FEATURES, CLASSES[variant]);
    this.train(false);
  }

  protected forward(images: Tensor4D): InceptionOutputs {
    let x = images;
    const stages = this.stages.map(
      (blocks) => (x = blocks.reduce((input, [, block]) => block.call(input), x)),
    );
    return { stages, pool: mean(x, [1, 2]) as Tensor2D };
  }

  protected override *fields(): Iterable<readonly [string, unknown]> {
    for (const [name, block] of this.stages.flat()) {
      yield* name === '' ? block.units : [[name, block] as const];
    }
    yield ['fc', this.fc];
  }
}
