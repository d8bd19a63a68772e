import { type Command, InvalidArgumentError, Option } from 'commander';

const BACKENDS = ['auto', 'native', 'wasm', 'tensorflow'] as const;
const MOST_THREADS = 1024;

export interface JsonFlag {
  readonly json?: boolean;
}

export interface BackendFlags {
  readonly backend: (typeof BACKENDS)[number];
  readonly threads?: number;
}

export interface TaskFlags extends JsonFlag, BackendFlags {
  readonly model?: string;
  readonly overwrite?: boolean;
}

export function withJsonFlag(command: Command): Command {
  return command.option('--json', 'print the result as JSON');
}

export function withBackendFlags(command: Command): Command {
  return command
    .addOption(new Option('--backend <name>', 'where to compute').choices(BACKENDS).default('auto'))
    .option(
      '--threads <count>',
      'CPU threads (default: all that the process may use)',
      wholeNumber(1, MOST_THREADS),
    );
}

/** Adds the flags that every task's command takes. */
export function withTaskFlags(command: Command): Command {
  command
    .option('-m, --model <name|file>', 'a name from "limpid models", or a weights file')
    .option('--overwrite', 'replace outputs that exist');
  return withJsonFlag(withBackendFlags(command));
}

/** Parses a flag's value as a whole number in a range. */
export function wholeNumber(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    const value = /^[+-]?\d+$/.test(text) ? Number(text) : NaN;
    if (!Number.isSafeInteger(value) || value < least || value > most) {
      const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
      throw new InvalidArgumentError(`Expected a whole number ${range}.`);
    }
    return value;
  };
}

/** Parses a flag's value as a number above zero. */
export function positiveNumber(text: string): number {
  const value = Number(text);
  if (!Number.isFinite(value) || value <= 0) {
    throw new InvalidArgumentError('Expected a number above zero.');
  }
  return value;
}
