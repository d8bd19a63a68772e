/** MLPs whose weights another network predicts, as low-rank factors that modulate learnt ones. */
import { initialValues, kaimingNormal, normal, parameter, uniform } from '@limpid/core/nn';
import {
  type GroupedLayer,
  groupedMlp,
  type GroupedMlpOptions,
  matMul,
  mul,
  narrow,
  reshape,
  type Shape,
  tanh,
  type Tensor,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  tidy,
  type Variable,
} from '@limpid/ops';

/** A predictor starts near its bias, so that the MLPs start alike. */
export const PREDICTOR_WEIGHTS = kaimingNormal({ scale: 0.01 });

/** Redraws a predictor's bias so that it describes a well-scaled MLP with this many inputs. */
export function startAsMlp(bias: Variable | undefined, inputs: number): void {
  const bound = Math.sqrt(6 / inputs);
  tidy(() => bias?.assign(initialValues(bias.shape, uniform(-bound, bound))));
}

/** The learnt weights of an MLP of these widths. Checkpoints give them `leading` axes of 1. */
export function baseWeights(widths: readonly number[], leading: Shape): Variable[] {
  return widths
    .slice(1)
    .map((outputs, layer) => parameter([...leading, widths[layer], outputs], normal(0, 1)));
}

/** How many numbers describe an MLP of these widths. */
export function descriptionLength(widths: readonly number[], rank: number): number {
  return widths
    .slice(1)
    .reduce((total, outputs, layer) => total + rank * (widths[layer] + outputs) + outputs, 0);
}

/** Makes the layers of MLPs from their descriptions, one to a row. */
export function layersOf(
  descriptions: Tensor2D,
  bases: readonly Tensor[],
  rank: number,
): GroupedLayer[] {
  let start = 0;
  const take = (rows: number, columns: number): Tensor3D => {
    start += rows * columns;
    const values = narrow(descriptions, 1, start - rows * columns, rows * columns);
    return reshape(values, [-1, rows, columns]);
  };

  return bases.map((base) =>
    tidy(() => {
      const [inputs, outputs] = base.shape.slice(-2);
      const modulation = tanh(matMul(take(inputs, rank), take(rank, outputs)));
      return { weight: mul(modulation, reshape(base, [inputs, outputs])), bias: take(1, outputs) };
    }),
  );
}

/** Passes each pixel through the MLP of its group. The parts count as their concatenation. */
export function runMlps(
  parts: readonly Tensor4D[],
  layers: readonly GroupedLayer[],
  groupOfPixel: Int32Array,
  options?: GroupedMlpOptions,
): Tensor4D {
  return tidy(() => {
    const [batch, height, width] = parts[0].shape;
    const rows = parts.map((part) => reshape(part, [-1, part.shape[3]]));
    return reshape(groupedMlp(rows, layers, groupOfPixel, options), [batch, height, width, -1]);
  });
}
