import type { StoredTensor } from '../serialization/stored-tensor.js';

/** Text about a checkpoint, such as the config that made it. */
export type Metadata = Readonly<Record<string, string>>;

export interface Checkpoint {
  readonly format: 'safetensors' | 'pth' | 'legacy pth';
  /** Nested dicts and lists are flattened with dots, as in `params_ema.body.0.weight`. */
  readonly tensors: Map<string, StoredTensor>;
  readonly metadata: Metadata;
}
