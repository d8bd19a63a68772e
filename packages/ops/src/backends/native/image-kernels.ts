import type { PoolGeometry } from '../../primitives/max-pool.js';
import type { Kernel } from '../../primitives/primitive.js';
import type { WindowGeometry } from '../../primitives/window-geometry.js';
import type { Addon } from './addon.js';
import type { KernelTable } from './array-kernels.js';
import type { NativeStorage } from './storage.js';

const WINDOW_KERNELS = ['windowSpread', 'windowSum', 'windowDots', 'windowSlopes'] as const;
const POOL_KERNELS = ['takeLargest', 'addToLargest'] as const;

/** Kernels that read an image at places which depend on values. */
export function imageKernels(addon: Addon, storage: NativeStorage): KernelTable {
  const windows =
    (name: (typeof WINDOW_KERNELS)[number]): Kernel<WindowGeometry> =>
    (inputs, geometry, shape) => {
      const operands = inputs.map((x) => storage.floats(x));
      return storage.compute(shape, (y) => addon[name](geometry, operands, y));
    };

  const pool =
    (name: (typeof POOL_KERNELS)[number]): Kernel<PoolGeometry> =>
    ([guide, x], geometry, shape) =>
      storage.compute(shape, (y) =>
        addon[name](geometry, storage.floats(guide), storage.floats(x), y),
      );

  return {
    ...Object.fromEntries(WINDOW_KERNELS.map((name) => [name, windows(name)])),
    ...Object.fromEntries(POOL_KERNELS.map((name) => [name, pool(name)])),
  };
}
