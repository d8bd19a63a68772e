import {
  type Command,
  type TaskFlags,
  type VideoFlags,
  wholeNumber,
  withTaskFlags,
  withVideoFlags,
} from '@limpid/core/command-kit';

export interface VideoTaskFlags extends TaskFlags, VideoFlags {
  readonly output?: string;
  readonly tile?: number;
  readonly format?: string;
  readonly sceneCuts: boolean;
  readonly resume: boolean;
}

/** Adds the flags of a command that turns one video into another, and those of every task. */
export function withVideoTaskFlags(command: Command): Command {
  command
    .option(
      '--tile <pixels>',
      'the side of a tile, or 0 for none (default: automatic)',
      wholeNumber(0),
    )
    .option('--no-scene-cuts', 'take the whole video for one scene');
  withVideoFlags(command)
    .option('--format <name>', 'of the frames, where the output is a folder (default: png)')
    .option('--no-resume', 'start afresh, and keep nothing if stopped');
  return withTaskFlags(command);
}
