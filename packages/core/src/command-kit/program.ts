import { readFileSync } from 'node:fs';

import { errorCode, LimpidError } from '@limpid/fileio/base';
import { Command } from 'commander';

import { interruptedExitCode } from './interrupt.js';
import { printNotice } from './output.js';
import type { TaskPackage } from './task-package.js';

export interface CommandContext {
  /** The task packages that the running program was given. */
  readonly tasks: readonly TaskPackage[];
}

/** Declares a command. Its action imports the work it does, so declaring it loads nothing heavy. */
export type CommandFactory = (context: CommandContext) => Command;

export interface Program extends CommandContext {
  readonly name: string;
  /** The `package.json` that gives the program its version and description. */
  readonly manifest: URL;
  readonly commands: readonly CommandFactory[];
}

/** Runs the command that `args` names, and sets the exit code. */
export async function runProgram(
  { name, manifest, commands, tasks }: Program,
  args: readonly string[] = process.argv.slice(2),
): Promise<void> {
  const { version, description } = JSON.parse(readFileSync(manifest, 'utf8')) as {
    version: string;
    description: string;
  };
  const program = new Command(name).description(description).version(version);
  program.enablePositionalOptions();
  for (const declare of commands) {
    program.addCommand(declare({ tasks }));
  }

  process.stdout.on('error', ignoreClosedPipe);
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    reportFailure(error);
  }
}

/** A reader such as `head` may stop listening early, which is no fault. */
function ignoreClosedPipe(error: Error): void {
  if (errorCode(error) !== 'EPIPE') {
    throw error;
  }
}

function reportFailure(error: unknown): void {
  if (!(error instanceof Error)) {
    throw error;
  }

  const interrupted = interruptedExitCode();
  // BackendError is told by name, because importing its class would load TensorFlow.js.
  if (error instanceof LimpidError || error.name === 'BackendError') {
    printNotice(`error: ${error.message}`);
    process.exitCode = 1;
  } else if (error.name === 'AbortError' && interrupted !== undefined) {
    printNotice('Interrupted.');
    process.exitCode = interrupted;
  } else {
    // Anything else is a bug in Limpid, and its stack trace belongs in the report.
    throw error;
  }
}
