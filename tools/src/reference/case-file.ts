import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';

import { readCheckpoint, toFloat32 } from '@limpid/fileio/checkpoint';
import { z } from 'zod';

import { seeded } from './seeded.js';

const shape = z.array(z.int());

const manifest = z.object({
  type: z.string(),
  source: z.string(),
  args: z.record(z.string(), z.unknown()).default({}),
  call: z.string().optional(),
  training: z.boolean().default(false),
  tolerance: z.number(),
  gradientTolerance: z.number().default(0),
  inputs: z
    .record(
      z.string(),
      z.union([z.tuple([shape, z.number(), z.number()]), z.tuple([shape, z.literal('stored')])]),
    )
    .default({}),
  weights: z
    .array(
      z.union([
        z.tuple([z.string(), shape, z.number(), z.number()]),
        z.tuple([z.string(), shape, z.enum(['stored', 'derived'])]),
        z.tuple([z.string(), shape, z.literal('same'), z.string()]),
      ]),
    )
    .default([]),
  outputs: z.record(z.string(), z.object({ shape, step: z.int().positive() })),
  gradientNorms: z.record(z.string(), z.number()).default({}),
});

export interface FloatArray {
  readonly shape: number[];
  readonly data: Float32Array;
}

/** A `NAME.json` and its `NAME.safetensors`. */
export interface RecordedCase extends z.output<typeof manifest> {
  readonly name: string;
  readonly stored: ReadonlyMap<string, FloatArray>;
}

export async function readCase(path: string): Promise<RecordedCase> {
  const { data, error } = manifest.safeParse(JSON.parse(await readFile(path, 'utf8')));
  if (error) {
    throw new Error(`not a reference case: ${z.prettifyError(error)}`);
  }

  const { tensors } = await readCheckpoint(path.replace(/\.json$/, '.safetensors'));
  const stored = new Map(
    [...tensors].map(([key, each]) => [key, { shape: each.shape, data: toFloat32(each) }]),
  );
  return { ...data, name: basename(path, '.json'), stored };
}

export function storedArray({ stored }: RecordedCase, key: string): FloatArray {
  const array = stored.get(key);
  if (array === undefined) {
    throw new Error(`the case's tensor file has no ${key}`);
  }
  return array;
}

export function inputsOf(recorded: RecordedCase): Map<string, FloatArray> {
  const inputs = new Map<string, FloatArray>();
  for (const [name, [shape, center, spread]] of Object.entries(recorded.inputs)) {
    const key = `input/${name}`;
    inputs.set(
      name,
      center === 'stored'
        ? storedArray(recorded, key)
        : { shape, data: seeded(key, shape, center, spread) },
    );
  }
  return inputs;
}

/** The state dict, less the constants that a component computes itself. */
export function weightsOf(recorded: RecordedCase): Map<string, FloatArray> {
  const weights = new Map<string, FloatArray>();
  for (const entry of recorded.weights) {
    const [name, shape] = entry;
    if (entry[2] === 'stored') {
      weights.set(name, storedArray(recorded, `state/${name}`));
    } else if (entry[2] === 'same') {
      weights.set(name, weights.get(entry[3])!);
    } else if (entry[2] !== 'derived') {
      weights.set(name, { shape, data: seeded(name, shape, entry[2], entry[3]) });
    }
  }
  return weights;
}
