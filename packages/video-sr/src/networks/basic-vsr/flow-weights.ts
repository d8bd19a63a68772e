import type { Preparation } from '@limpid/engine/runner';
import { architectures, type SPyNet } from '@limpid/flow/networks';
import { z } from 'zod';

export type WeightsLoader = Pick<Preparation, 'loadWeights'>;

/** The SPyNet that training starts from: a path, a storage URI or a model's name. */
export const flowWeights = z.string().min(1).nullish();

/** The file may have BasicSR's keys or MMagic's. */
export async function loadFlowWeights(
  spynet: SPyNet,
  checkpoint: z.output<typeof flowWeights>,
  run: WeightsLoader,
): Promise<void> {
  if (checkpoint) {
    const spellings = architectures.filter(({ name }) => name === 'SpyNet');
    await run.loadWeights(spynet, { checkpoint }, spellings);
  }
}
