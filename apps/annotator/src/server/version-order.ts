import { createHash } from 'node:crypto';

import { VERSIONS } from '@limpid/hggt/labels';

/**
 * The order in which a person sees a set's versions, as indices. It is shuffled so that nobody can
 * favour a place or an enhancer, and repeatable so that a reload shows the same.
 */
export function versionOrder(person: string, setName: string): number[] {
  const digest = createHash('sha256').update(`${person}/${setName}`).digest();
  const rank = (index: number): number => digest.readUInt32BE(4 * index);
  return [...VERSIONS.keys()].sort((a, b) => rank(a) - rank(b));
}
