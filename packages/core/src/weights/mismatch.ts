import { LimpidError, listSome } from '@limpid/fileio/base';

/** How a file's weights differ from a network's. */
export interface Mismatch {
  /** Keys of the network that the file lacks. */
  readonly missing: readonly string[];
  /** Keys of the file that the network lacks. */
  readonly unexpected: readonly string[];
  /** Keys of both whose shapes differ, each with the two shapes. */
  readonly mismatched: readonly string[];
}

export function formatShape(shape: readonly number[]): string {
  return `[${shape.join(', ')}]`;
}

export function wrongShape(key: string, found: readonly number[], wanted: string): string {
  return `${key} is ${formatShape(found)} where ${wanted} is needed`;
}

export function mismatchError(
  source: string,
  network: string,
  { missing = [], unexpected = [], mismatched = [] }: Partial<Mismatch>,
): LimpidError {
  const causes = [
    missing.length > 0 && `it lacks ${listSome(missing)}`,
    mismatched.length > 0 && listSome(mismatched, 3),
    unexpected.length > 0 && `the network has no place for ${listSome(unexpected)}`,
  ];
  return new LimpidError(
    `${source} does not fit ${network}: ${causes.filter(Boolean).join('; ')}. ` +
      'Check that the file is whole and made for this network; "limpid inspect" lists its tensors.',
  );
}
