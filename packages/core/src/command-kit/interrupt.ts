import { constants } from 'node:os';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** Under npm one Ctrl-C arrives twice, from the terminal and passed on by npm. */
const ECHO_MS = 500;

let controller: AbortController | undefined;
let exitCode: number | undefined;

/**
 * A signal that aborts on Ctrl-C or SIGTERM, for a command that can stop tidily. A second Ctrl-C
 * ends the process at once, as the first does in a command that never asks for the signal.
 */
export function interruptSignal(): AbortSignal {
  if (controller === undefined) {
    controller = new AbortController();
    STOP_SIGNALS.forEach((name) => process.on(name, interrupt));
  }
  return controller.signal;
}

/** The shell's code for the signal that interrupted the process, if one did. */
export function interruptedExitCode(): number | undefined {
  return exitCode;
}

function interrupt(received: NodeJS.Signals): void {
  setTimeout(() => STOP_SIGNALS.forEach((name) => process.off(name, interrupt)), ECHO_MS).unref();
  exitCode = 128 + constants.signals[received];
  process.exitCode = exitCode;
  controller?.abort();
}
