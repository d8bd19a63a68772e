import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import type { SetFault } from '../labels/ballots.js';

/** What every step can be given. */
export interface StepOptions {
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: { done: number; total: number }) => void) | undefined;
}

export interface WritingOptions extends StepOptions {
  /** Replaces what an earlier run of the step left in the output folder. */
  overwrite?: boolean | undefined;
}

export const seed = z.int().default(0);

/** Checks a step's own settings among its options, and gives them with their defaults. */
export function settingsOf<Shape extends z.ZodRawShape>(
  schema: z.ZodObject<Shape>,
  given: object,
): z.output<z.ZodObject<Shape>> {
  const result = schema.safeParse(given);
  if (!result.success) {
    const [{ path, message }] = result.error.issues;
    throw new LimpidError(`the option ${path.join('.')} is not valid. ${message}.`);
  }
  return result.data;
}

/** Works on each item in turn. A user's mistake in one is recorded, and the rest go on. */
export async function forEachSet<Item extends { readonly name: string }>(
  items: readonly Item[],
  { signal, onProgress }: StepOptions,
  work: (item: Item) => Promise<void>,
): Promise<SetFault[]> {
  const failed: SetFault[] = [];
  for (const [index, item] of items.entries()) {
    signal?.throwIfAborted();
    try {
      await work(item);
    } catch (error) {
      failed.push(faultOf(item.name, error));
    }
    onProgress?.({ done: index + 1, total: items.length });
  }
  return failed;
}

/** A user's mistake, as the fault of a set. Anything else is thrown on. */
export function faultOf(name: string, error: unknown): SetFault {
  if (!(error instanceof LimpidError)) {
    throw error;
  }
  const { message } = error;
  return { name, error: message.includes(name) ? message : `${name}: ${message}` };
}

const MOST_FAULTS_SHOWN = 30;

/** A line for each fault, to follow a colon. */
export function listFaults(faults: readonly SetFault[]): string {
  const lines = faults.slice(0, MOST_FAULTS_SHOWN).map(({ error }) => error);
  const rest = faults.length - lines.length;
  return [...lines, ...(rest > 0 ? [`and ${rest} more`] : [])]
    .map((line) => `\n  ${line}`)
    .join('');
}
