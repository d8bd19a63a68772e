import type { AnyModule, Module } from '@limpid/core/nn';
import { loadWeights } from '@limpid/core/weights';
import { readCheckpoint, toFloat32 } from '@limpid/fileio/checkpoint';
import { tensor, type Tensor, useBackend } from '@limpid/ops';

import type { SideJob } from '../side.js';
import { emptyNetwork, type Workload } from '../workload.js';

/** Starts the default backend and loads a workload. The inputs keep PyTorch's layout. */
export async function start<Network extends AnyModule = Module>(
  job: Workload & SideJob,
): Promise<{ network: Network; inputs: Record<string, Tensor>; note: string }> {
  const { name, device } = await useBackend('auto', { threads: job.threads });
  const network = emptyNetwork(job.network) as AnyModule as Network;
  await loadWeights(network, job.weights);

  const { tensors } = await readCheckpoint(job.inputs);
  const inputs = [...tensors].map(
    ([key, each]) => [key, tensor(toFloat32(each), each.shape)] as const,
  );
  return { network, inputs: Object.fromEntries(inputs), note: `${name}, ${device}` };
}
