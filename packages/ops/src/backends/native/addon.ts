import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

import type { RgbBytes, Window } from '../../bytes/detail.js';
import type { AttentionShape } from '../../primitives/attention.js';
import type { ConvGeometry } from '../../primitives/conv-geometry.js';
import type { DeformGeometry } from '../../primitives/deform-composed.js';
import type { GroupedMlpShape } from '../../primitives/grouped-mlp.js';
import type { Transposes } from '../../primitives/matmul.js';
import type { PoolGeometry } from '../../primitives/max-pool.js';
import type { AxisMap } from '../../primitives/resample.js';
import type { WindowGeometry } from '../../primitives/window-geometry.js';
import type { Shape } from '../../shape.js';
import { BackendError } from '../backend-error.js';

type Floats = Float32Array;

/** An array seen as three axes, of which a kernel works along the middle one. */
type Slabs = readonly [outer: number, length: number, inner: number];

/** Backward runs from a convolution's output to its input. */
export type Direction = 'forward' | 'backward';

/** The C++ side. Kernels write into the buffers given, and throw where one does not fit its shape. */
export interface Addon {
  /** Those that this CPU has, with the best first. */
  instructionSets(): string[];
  useInstructionSet(name: string): void;
  useThreads(count: number): void;
  allocate(bytes: number): ArrayBuffer;
  release(buffer: ArrayBuffer): void;

  /** An operation's place in this list is its number. */
  elementwiseNames(): string[];
  elementwise(
    operation: number,
    shape: Shape,
    strides: Shape[],
    inputs: Floats[],
    output: Floats,
  ): void;
  copy(shape: Shape, strides: Shape[], source: Floats, target: Floats): void;
  sum(slabs: Slabs, input: Floats, output: Floats): void;
  max(slabs: Slabs, input: Floats, output: Floats): void;
  resample(slabs: Slabs, map: AxisMap, input: Floats, output: Floats): void;
  takeRows(table: Slabs, count: number, positions: Floats, input: Floats, output: Floats): void;
  addRows(table: Slabs, count: number, positions: Floats, input: Floats, output: Floats): void;
  matMul(
    shape: Transposes & Record<'batch' | 'rows' | 'columns' | 'depth', number>,
    a: Floats,
    b: Floats,
    output: Floats,
  ): void;
  groupedMlp(
    shape: GroupedMlpShape,
    parts: Floats[],
    weights: Floats[],
    biases: Floats[],
    output: Floats,
  ): void;
  layerNorm(
    rows: number,
    width: number,
    input: Floats,
    weight: Floats,
    bias: Floats,
    epsilon: number,
    output: Floats,
  ): void;
  instanceNorm(
    slabs: Slabs,
    input: Floats,
    weight: Floats,
    bias: Floats,
    epsilon: number,
    output: Floats,
  ): void;
  attention(shape: AttentionShape, qkv: Floats, bias: Floats, masks: Floats, output: Floats): void;

  /** Each of these four takes the inputs of its primitive, in their order. */
  windowSpread(geometry: WindowGeometry, inputs: Floats[], image: Floats): void;
  windowSum(geometry: WindowGeometry, inputs: Floats[], vectors: Floats): void;
  windowDots(geometry: WindowGeometry, inputs: Floats[], dots: Floats): void;
  windowSlopes(geometry: WindowGeometry, inputs: Floats[], slopes: Floats): void;
  takeLargest(geometry: PoolGeometry, guide: Floats, input: Floats, output: Floats): void;
  addToLargest(geometry: PoolGeometry, guide: Floats, input: Floats, output: Floats): void;
  sumDetail(image: RgbBytes, window: Window): number[];

  planConv(geometry: ConvGeometry, direction: Direction): { algorithm: string; packedSize: number };
  packWeights(geometry: ConvGeometry, direction: Direction, weights: Floats, packed: Floats): void;
  convolve(
    geometry: ConvGeometry,
    direction: Direction,
    parts: Floats[],
    packed: Floats,
    target: Floats,
    bias?: Floats,
    slopes?: Floats,
    residual?: Floats,
  ): void;
  weightGradient(geometry: ConvGeometry, input: Floats, gradient: Floats, weights: Floats): void;

  /** With `prediction`, the field is a network's raw output, which the kernel activates. */
  deformConvolve(
    geometry: DeformGeometry,
    parts: Floats[],
    weights: Floats,
    field: Floats,
    output: Floats,
    bias?: Floats,
    slopes?: Floats,
    prediction?: { flows?: Floats; reach?: number },
  ): void;
  /** Each of these three takes the image, the weights, the field and the output's gradient. */
  deformImageGradient(geometry: DeformGeometry, inputs: Floats[], image: Floats): void;
  deformWeightGradient(geometry: DeformGeometry, inputs: Floats[], weights: Floats): void;
  deformFieldGradient(geometry: DeformGeometry, inputs: Floats[], field: Floats): void;
}

export function loadAddon(): Addon {
  const platform = `${process.platform}-${process.arch}`;
  const path = fileURLToPath(
    new URL(`../../../prebuilds/${platform}/limpid.node`, import.meta.url),
  );
  if (!existsSync(path)) {
    throw new BackendError(
      `the native addon is not built for ${platform}. In a checkout, install a C++20 compiler ` +
        'and run `npm run setup`.',
    );
  }

  try {
    const addon = createRequire(import.meta.url)(path) as Addon;
    // Some hosts, such as Electron, load the addon but forbid buffers outside their own heap.
    addon.release(addon.allocate(1));
    return addon;
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new BackendError(`the native addon cannot load: ${reason}`, { cause });
  }
}
