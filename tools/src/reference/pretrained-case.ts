import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { writeSafetensors } from '@limpid/fileio/checkpoint';

import type { PretrainedAdapter, PretrainedSubject } from './adapter.js';
import { type RecordedCase, weightsOf } from './case-file.js';
import { checkTensors } from './tensor-case.js';

export async function checkPretrained(
  recorded: RecordedCase,
  adapter: PretrainedAdapter,
  forwardOnly: boolean,
): Promise<string[]> {
  const subject = await loadSubject(recorded, adapter);
  try {
    const loaded = { ...adapter, create: () => subject };
    return await checkTensors({ ...recorded, weights: [] }, loaded, forwardOnly);
  } finally {
    subject.dispose();
  }
}

async function loadSubject(
  recorded: RecordedCase,
  adapter: PretrainedAdapter,
): Promise<PretrainedSubject> {
  const folder = await mkdtemp(join(tmpdir(), 'limpid-reference-'));
  try {
    const path = join(folder, 'weights.safetensors');
    const tensors = [...weightsOf(recorded)].map(
      ([key, array]) => [key, { dtype: 'float32', ...array }] as const,
    );
    await writeSafetensors(path, new Map(tensors), {});
    return await adapter.load(path, recorded);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
