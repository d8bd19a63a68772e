import { LimpidError } from '@limpid/fileio/base';
import {
  readCheckpoint,
  type StoredTensor,
  toFloat32,
  writeSafetensors,
} from '@limpid/fileio/checkpoint';

/** Raise it when an older Limpid would misread the file, and commit a fixture of the new version. */
const FORMAT_VERSION = 1;

const VERSION_KEY = 'limpid.latent';
const LABEL_KEY = 'limpid.label';
const NOISE_KEY = 'limpid.noise';

/** The noise that a generator's layers add: a seed for it, the maps in the weights, or none. */
export type NoiseChoice = number | 'stored' | 'none';

export interface LatentFields {
  /** `w` for a StyleGAN, which has a row for each layer. `z` is another generator's input. */
  readonly space: 'w' | 'z';
  /** Equally long. In `z` there is one. */
  readonly rows: readonly Float32Array[];
  /** The class that goes with `z`. In `w` it is part of the rows. */
  readonly label?: number | undefined;
  /** A choice, or a square map for each layer, as projection finds. By default, seed 0. */
  readonly noise?: NoiseChoice | readonly Float32Array[] | undefined;
}

/**
 * All that decides one picture of a generator, as plain numbers.
 *
 * @example
 * const latent = await generator.latent(7);
 * const rows = latent.rows.map((row) => row.map((value, i) => value + direction[i]));
 * await generator.run(latent.with({ rows }));
 */
export class Latent implements LatentFields {
  readonly space: LatentFields['space'];
  readonly rows: LatentFields['rows'];
  readonly label: LatentFields['label'];
  readonly noise: LatentFields['noise'];

  /** Takes the arrays as they are, without a copy. */
  constructor(given: LatentFields) {
    checkFields(given);
    this.space = given.space;
    this.rows = given.rows;
    this.label = given.label;
    this.noise = given.noise;
  }

  /** A latent that differs from this one in some fields. */
  with(changes: Partial<LatentFields>): Latent {
    const { space, rows, label, noise } = this;
    return new Latent({ space, rows, label, noise, ...changes });
  }

  /** Writes or replaces a file for {@link readLatent}, whole or not at all. It is safetensors. */
  async save(path: string): Promise<void> {
    const { space, rows, label, noise } = this;
    const tensors = new Map<string, StoredTensor>();
    const metadata: Record<string, string> = { [VERSION_KEY]: `${FORMAT_VERSION}` };

    const shape = [rows.length, rows[0].length];
    tensors.set(space, { dtype: 'float32', shape, data: joinRows(rows) });
    if (label !== undefined) {
      metadata[LABEL_KEY] = `${label}`;
    }
    if (typeof noise === 'object') {
      noise.forEach((data, layer) => {
        const side = Math.sqrt(data.length);
        tensors.set(`noise.${layer}`, { dtype: 'float32', shape: [side, side], data });
      });
    } else if (noise !== undefined) {
      metadata[NOISE_KEY] = `${noise}`;
    }
    await writeSafetensors(path, tensors, metadata);
  }
}

/** Reads what `limpid project` or {@link Latent.save} wrote. */
export async function readLatent(path: string): Promise<Latent> {
  const advice = 'Give a .latent file, such as "limpid project" writes.';
  const { tensors, metadata } = await readCheckpoint(path).catch((cause: unknown) => {
    throw cause instanceof LimpidError
      ? new LimpidError(`cannot read a latent: ${cause.message}\n${advice}`, { cause })
      : cause;
  });

  const { [VERSION_KEY]: version, [LABEL_KEY]: label, [NOISE_KEY]: choice } = metadata;
  if (version !== undefined && version !== `${FORMAT_VERSION}`) {
    throw new LimpidError(
      `${path}: it has latent format ${version}, and this Limpid reads up to ${FORMAT_VERSION}. Update Limpid.`,
    );
  }
  const space = tensors.has('w') ? 'w' : 'z';
  const stored = tensors.get(space);
  if (version === undefined || stored?.shape.length !== 2 || stored.data.length === 0) {
    throw new LimpidError(`${path} holds no latent. ${advice}`);
  }

  const maps: Float32Array[] = [];
  while (tensors.has(`noise.${maps.length}`)) {
    maps.push(toFloat32(tensors.get(`noise.${maps.length}`)!));
  }
  try {
    return new Latent({
      space,
      rows: splitRows(toFloat32(stored), stored.shape[0]),
      label: numberOrWord(label) as number | undefined,
      noise: maps.length > 0 ? maps : (numberOrWord(choice) as NoiseChoice | undefined),
    });
  } catch (cause) {
    throw cause instanceof LimpidError
      ? new LimpidError(`${path} is damaged: ${cause.message}`, { cause })
      : cause;
  }
}

export function joinRows(rows: readonly Float32Array[]): Float32Array {
  const values = new Float32Array(rows.length * rows[0].length);
  rows.forEach((row, index) => values.set(row, index * row.length));
  return values;
}

export function splitRows(values: Float32Array, count: number): Float32Array[] {
  const size = values.length / count;
  return Array.from({ length: count }, (_, row) => values.slice(row * size, (row + 1) * size));
}

export function checkWhole(name: string, value: unknown, least: number, most = Infinity): void {
  if (typeof value !== 'number' || !Number.isSafeInteger(value) || value < least || value > most) {
    const range = most === Infinity ? `from ${least} up` : `from ${least} to ${most}`;
    throw new LimpidError(`${name} must be a whole number ${range}, not ${String(value)}`);
  }
}

export function checkNoiseChoice(noise: unknown): void {
  if (noise !== 'stored' && noise !== 'none') {
    checkWhole('noise other than "stored" or "none"', noise, 0);
  }
}

function checkFields({ space, rows, label, noise }: LatentFields): void {
  if (!['w', 'z'].includes(space)) {
    throw new LimpidError(`a latent's space must be w or z, not ${space}`);
  }
  if (!areFinite(rows) || rows.length === 0 || rows.some((row) => row.length !== rows[0].length)) {
    throw new LimpidError("a latent's rows must be equally long Float32Arrays of finite numbers");
  }
  if (label !== undefined) {
    checkWhole("a latent's label", label, 0);
  }

  if (typeof noise !== 'object') {
    checkNoiseChoice(noise ?? 0);
  } else if (!areFinite(noise) || noise.some((map) => Math.sqrt(map.length) % 1 !== 0)) {
    throw new LimpidError("a latent's noise maps must be square Float32Arrays of finite numbers");
  }
}

function areFinite(arrays: unknown): boolean {
  return (
    Array.isArray(arrays) &&
    arrays.every((array) => array instanceof Float32Array && array.every(Number.isFinite))
  );
}

function numberOrWord(text: string | undefined): number | string | undefined {
  return text !== undefined && /^\d+$/.test(text) ? Number(text) : text;
}
