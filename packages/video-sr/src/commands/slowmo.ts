import { Command, type CommandFactory, positiveNumber } from '@limpid/core/command-kit';

import { type VideoTaskFlags, withVideoTaskFlags } from './video-flags.js';

export interface SlowmoFlags extends VideoTaskFlags {
  readonly spaceScale?: number;
  readonly timeScale?: number;
  readonly keepSpeed?: boolean;
}

export const slowmoCommand: CommandFactory = ({ tasks }) =>
  withVideoTaskFlags(
    new Command('slowmo')
      .description('slow a video down, or raise its frame rate, by drawing frames between its own')
      .argument('<input>', 'a video file or a folder of frames')
      .option(
        '-o, --output <path>',
        'a video file or a folder (default: beside the input, as clip-slowmo.mp4)',
      )
      .option(
        '-t, --time-scale <factor>',
        'frames out for each frame in: any number from 1 up (default: 2)',
        positiveNumber,
      )
      .option(
        '-s, --space-scale <factor>',
        "how much to enlarge (default: 1, or the model's own)",
        positiveNumber,
      )
      .option('--keep-speed', 'raise the frame rate, and leave the length and sound as they are'),
  ).action(async (input: string, flags: SlowmoFlags) => {
    const { slowDown } = await import('./slowmo-run.js');
    await slowDown(input, flags, tasks);
  });
