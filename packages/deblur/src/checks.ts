/** Checks on the options that callers of the API pass. */
import { LimpidError } from '@limpid/fileio/base';

export function checkWhole(name: string, value: number, least: number, most = Infinity): void {
  if (!Number.isSafeInteger(value) || value < least || value > most) {
    const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new LimpidError(`${name} must be a whole number ${range}, not ${value}`);
  }
}

export function checkPositive(name: string, value: number): void {
  if (!Number.isFinite(value) || value <= 0) {
    throw new LimpidError(`${name} must be a number above zero, not ${value}`);
  }
}

/** Refuses those of `names` that are set, since they would do nothing. */
export function refuseOptions<Options extends object>(
  options: Options,
  names: readonly (keyof Options & string)[],
  reason: string,
): void {
  const name = names.find((each) => options[each] !== undefined);
  if (name !== undefined) {
    throw new LimpidError(`the option "${name}" ${reason}`);
  }
}

/** An option that is left out passes. */
export function checkOneOf(
  name: string,
  value: string | undefined,
  choices: readonly string[],
): void {
  if (value !== undefined && !choices.includes(value)) {
    throw new LimpidError(`the ${name} must be ${choices.join(' or ')}, not "${value}"`);
  }
}
