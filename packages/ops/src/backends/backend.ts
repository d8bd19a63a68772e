import type { Kernel } from '../primitives/primitive.js';
import type { Tensor } from '../tensor.js';

export const BACKEND_NAMES = ['native', 'tensorflow', 'wasm'] as const;

export type BackendName = (typeof BACKEND_NAMES)[number];

export interface BackendOptions {
  /** By default, every core that this process may use. */
  threads?: number;
}

export interface BackendDescription {
  name: BackendName;
  threads: number;
  /** What the kernels run on, such as `avx512`. */
  device: string;
}

export interface Backend {
  /** Faster forms of primitives, by name. The others run their portable form. */
  readonly kernels: ReadonlyMap<string, Kernel<never>>;
  describe(): BackendDescription;
  /** What `derive` makes of a tensor, kept under a name for as long as that tensor's values are. */
  remember?(source: Tensor, name: string, derive: () => Tensor): Tensor;
  /** Hands memory that no tensor uses back to the system. */
  releaseIdleMemory?(): void;
}
