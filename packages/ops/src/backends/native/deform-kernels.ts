import type { DeformGeometry } from '../../primitives/deform-composed.js';
import type { FusedDeformation } from '../../primitives/deform-conv.js';
import type { Kernel } from '../../primitives/primitive.js';
import type { Tensor } from '../../tensor.js';
import type { Addon } from './addon.js';
import type { KernelTable } from './array-kernels.js';
import type { NativeStorage } from './storage.js';

const GRADIENTS = ['deformImageGradient', 'deformWeightGradient', 'deformFieldGradient'] as const;

export function deformKernels(addon: Addon, storage: NativeStorage): KernelTable {
  const floatsOf = (inputs: readonly Tensor[]): Float32Array[] =>
    inputs.map((x) => storage.floats(x));

  const gradient =
    (name: (typeof GRADIENTS)[number]): Kernel<DeformGeometry> =>
    (inputs, geometry, shape) =>
      storage.compute(shape, (result) => addon[name](geometry, floatsOf(inputs), result));

  return {
    deformConv: (inputs, geometry: DeformGeometry, shape) => {
      const [image, weights, field, bias] = floatsOf(inputs);
      return storage.compute(shape, (y) =>
        addon.deformConvolve(geometry, [image], weights, field, y, bias),
      );
    },

    fusedDeformConv: (inputs, { reach, ...geometry }: FusedDeformation, shape) => {
      const [weights, bias, slope, field, ...parts] = floatsOf(inputs);
      const prediction = reach === undefined ? {} : { flows: parts.shift(), reach };
      return storage.compute(shape, (y) =>
        addon.deformConvolve(geometry, parts, weights, field, y, bias, slope, prediction),
      );
    },

    ...Object.fromEntries(GRADIENTS.map((name) => [name, gradient(name)])),
  };
}
