import type { ConvGeometry } from '../../primitives/conv-geometry.js';
import type { Tensor } from '../../tensor.js';
import type { Addon, Direction } from './addon.js';
import type { KernelTable } from './array-kernels.js';
import type { NativeStorage } from './storage.js';

interface Operands {
  parts: readonly Tensor[];
  weight: Tensor;
  bias?: Tensor;
  slopes?: Tensor;
  residual?: Tensor;
}

export function convKernels(
  addon: Addon,
  storage: NativeStorage,
  instructionSet: string,
): KernelTable {
  function packed(weight: Tensor, geometry: ConvGeometry, direction: Direction): Float32Array {
    const { algorithm, packedSize } = addon.planConv(geometry, direction);
    const { stride, padding, dilation, groups } = geometry;
    const key = [instructionSet, algorithm, weight.shape, stride, padding, dilation, groups].join();
    return storage.derive(weight, { slot: direction, key, length: packedSize }, (values) =>
      addon.packWeights(geometry, direction, storage.floats(weight), values),
    );
  }

  function convolve(geometry: ConvGeometry, direction: Direction, operands: Operands): Tensor {
    const parts = operands.parts.map((part) => storage.floats(part));
    const weights = packed(operands.weight, geometry, direction);
    const bias = operands.bias && storage.floats(operands.bias);
    const slopes = operands.slopes && storage.floats(operands.slopes);
    const residual = operands.residual && storage.floats(operands.residual);

    const shape = direction === 'forward' ? geometry.output : geometry.input;
    return storage.compute([...shape], (y) =>
      addon.convolve(geometry, direction, parts, weights, y, bias, slopes, residual),
    );
  }

  return {
    conv: ([x, weight, bias], geometry: ConvGeometry) =>
      convolve(geometry, 'forward', { parts: [x], weight, bias }),

    fusedConv: ([weight, bias, slopes, ...parts], geometry: ConvGeometry) =>
      convolve(geometry, 'forward', { parts, weight, bias, slopes }),

    residualConv: ([residual, weight, bias, slopes, ...parts], geometry: ConvGeometry) =>
      convolve(geometry, 'forward', { parts, weight, bias, slopes, residual }),

    convInputGradient: ([g, weight], geometry: ConvGeometry) =>
      convolve(geometry, 'backward', { parts: [g], weight }),

    convWeightGradient: ([x, g], geometry: ConvGeometry, shape) =>
      storage.compute(shape, (weights) =>
        addon.weightGradient(geometry, storage.floats(x), storage.floats(g), weights),
      ),
  };
}
