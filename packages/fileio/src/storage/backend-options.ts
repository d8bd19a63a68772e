import { LimpidError } from '../base/index.js';
import type { BackendArgs } from './backend.js';

/** The longest delay that a timer takes, in seconds. */
const LARGEST_NUMBER = 2_147_483;

export function textOption(options: BackendArgs, name: string): string | undefined {
  const value = options[name];
  if (value === undefined || typeof value === 'string') {
    return value;
  }
  throw mistake(name, 'text', value);
}

export function numberOption(options: BackendArgs, name: string, least = 0): number | undefined {
  const value = options[name];
  const isInRange = typeof value === 'number' && value >= least && value <= LARGEST_NUMBER;
  if (value === undefined || isInRange) {
    return value;
  }
  throw mistake(name, `a number from ${least} to ${LARGEST_NUMBER}`, value);
}

export function mappingOption(options: BackendArgs, name: string): Record<string, string> {
  const value = options[name] ?? {};
  const isMapping = typeof value === 'object' && !Array.isArray(value);
  if (isMapping && Object.values(value).every((entry) => typeof entry === 'string')) {
    return value as Record<string, string>;
  }
  throw mistake(name, 'a mapping from text to text', value);
}

function mistake(name: string, expected: string, value: unknown): LimpidError {
  return new LimpidError(
    `the storage option "${name}" must be ${expected}, not ${JSON.stringify(value)}.`,
  );
}
