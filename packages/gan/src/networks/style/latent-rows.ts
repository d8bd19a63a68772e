import { narrow, reshape, type Tensor2D, type Tensor3D, tidy } from '@limpid/ops';

/** What one layer takes of latents of [batch, rows, size]. */
export function rowOf(latents: Tensor3D, row: number): Tensor2D {
  const [batch, , size] = latents.shape;
  return tidy(() => reshape(narrow(latents, 1, row, 1), [batch, size]));
}
