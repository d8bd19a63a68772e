/** Many small MLPs of one shape, each for its own group of rows, as hypernetworks predict them. */
import { needsGradient } from '../autograd/tape.js';
import { formatShape, isSameShape } from '../shape.js';
import { tensor, type Tensor, type Tensor2D, type Tensor3D, tidy } from '../tensor.js';
import { add } from './arithmetic.js';
import { concat, concatenatedShape, reshape } from './layout.js';
import { matMul } from './matmul.js';
import { apply, type Primitive } from './primitive.js';
import { leakyRelu } from './rectifiers.js';
import { takeRows } from './rows.js';

/** The most parts, and the most layers, that the native kernel takes. */
const MOST_FUSED = 8;

export interface GroupedLayer {
  /** `[groups, inputs, outputs]` */
  readonly weight: Tensor3D;
  /** `[groups, 1, outputs]` */
  readonly bias: Tensor3D;
}

export interface GroupedMlpOptions {
  /** Of the leaky ReLU after each layer. */
  slope?: number;
  /** For the last layer, in place of `slope`. At 1 it has no activation. */
  lastSlope?: number;
}

export interface GroupedMlpShape extends Required<GroupedMlpOptions> {
  groupOfRow: Int32Array;
  groups: number;
  partWidths: number[];
  layerWidths: number[];
}

/** Takes the parts, then the weights and then the biases. It is used where no gradient is needed. */
const FUSED_GROUPED_MLP: Primitive<GroupedMlpShape> = {
  name: 'fusedGroupedMlp',
  shape: (_, { groupOfRow, layerWidths }) => [groupOfRow.length, layerWidths.at(-1)!],
  portable: (inputs, shape) => composed(inputs, shape),
  gradient: () => {
    throw new Error('fusedGroupedMlp has no gradient');
  },
};

export function operandsOf<T>(
  inputs: readonly T[],
  { partWidths, layerWidths }: GroupedMlpShape,
): [parts: T[], weights: T[], biases: T[]] {
  const [parts, layers] = [partWidths.length, layerWidths.length];
  return [inputs.slice(0, parts), inputs.slice(parts, -layers), inputs.slice(-layers)];
}

/**
 * Passes each row through the MLP of its group. The parts, each `[rows, channels]`, count as their
 * concatenation. It is fastest where neighbouring rows share a group.
 */
export function groupedMlp(
  parts: readonly Tensor2D[],
  layers: readonly GroupedLayer[],
  groupOfRow: Int32Array,
  { slope = 0.01, lastSlope = slope }: GroupedMlpOptions = {},
): Tensor2D {
  check(parts, layers, groupOfRow);
  const shape: GroupedMlpShape = {
    groupOfRow,
    groups: layers[0].weight.shape[0],
    partWidths: parts.map((part) => part.shape[1]),
    layerWidths: layers.map(({ weight }) => weight.shape[2]),
    slope,
    lastSlope,
  };

  const inputs = [
    ...parts,
    ...layers.map(({ weight }) => weight),
    ...layers.map(({ bias }) => bias),
  ];
  const canFuse =
    !inputs.some(needsGradient) && Math.max(parts.length, layers.length) <= MOST_FUSED;
  return (
    canFuse ? apply(FUSED_GROUPED_MLP, inputs, shape) : tidy(() => composed(inputs, shape))
  ) as Tensor2D;
}

/** Sorts the rows into groups of one size, so that a layer is one stack of matrix products. */
function composed(inputs: readonly Tensor[], shape: GroupedMlpShape): Tensor {
  const [parts, weights, biases] = operandsOf(inputs, shape);
  const { size, rowOfSlot, slotOfRow } = slotsOf(shape);
  const isSorted = rowOfSlot.every((row, slot) => row === slot);
  const take = (x: Tensor, positions: Float32Array): Tensor =>
    isSorted
      ? x
      : takeRows(
          reshape(x, [1, -1, x.shape[x.rank - 1]]),
          tensor(positions, [1, positions.length]),
        );

  const joined = parts.length === 1 ? parts[0] : concat(parts);
  let x: Tensor = reshape(take(joined, rowOfSlot), [shape.groups, size, -1]);
  for (const [layer, weight] of weights.entries()) {
    const slope = layer === weights.length - 1 ? shape.lastSlope : shape.slope;
    const input = x;
    x = tidy(() => {
      const y = add(matMul(input, weight), biases[layer]);
      return slope === 1 ? y : leakyRelu(y, slope);
    });
    input.dispose();
  }
  return reshape(take(x, slotOfRow), [slotOfRow.length, -1]);
}

/** A slot that no row fills holds −1. */
function slotsOf({ groupOfRow, groups }: GroupedMlpShape): {
  size: number;
  rowOfSlot: Float32Array;
  slotOfRow: Float32Array;
} {
  const counts = new Int32Array(groups);
  const places = groupOfRow.map((group) => counts[group]++);
  const size = counts.reduce((most, count) => Math.max(most, count), 1);

  const rowOfSlot = new Float32Array(groups * size).fill(-1);
  const slotOfRow = new Float32Array(groupOfRow.length);
  for (let row = 0; row < groupOfRow.length; row++) {
    slotOfRow[row] = groupOfRow[row] * size + places[row];
    rowOfSlot[slotOfRow[row]] = row;
  }
  return { size, rowOfSlot, slotOfRow };
}

function check(
  parts: readonly Tensor[],
  layers: readonly GroupedLayer[],
  groupOfRow: Int32Array,
): void {
  if (parts.length === 0 || layers.length === 0) {
    throw new RangeError('groupedMlp needs at least one part and one layer');
  }

  const [groups] = layers[0].weight.shape;
  let shape = concatenatedShape(parts, 1);
  for (const { weight, bias } of layers) {
    const outputs = weight.shape[2];
    const fits =
      isSameShape(shape, [groupOfRow.length, weight.shape[1]]) &&
      isSameShape(weight.shape, [groups, shape[1], outputs]) &&
      isSameShape(bias.shape, [groups, 1, outputs]);
    if (!fits) {
      throw new RangeError(
        `groupedMlp: ${groupOfRow.length} rows in ${groups} groups, given as ${formatShape(shape)}, ` +
          `do not fit a weight of ${formatShape(weight.shape)} and a bias of ${formatShape(bias.shape)}`,
      );
    }
    shape = [shape[0], outputs];
  }

  for (let row = 0; row < groupOfRow.length; row++) {
    if (groupOfRow[row] < 0 || groupOfRow[row] >= groups) {
      throw new RangeError(`groupedMlp: there is no group ${groupOfRow[row]} among ${groups}`);
    }
  }
}
