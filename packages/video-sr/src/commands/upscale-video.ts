import {
  Command,
  type CommandFactory,
  positiveNumber,
  wholeNumber,
} from '@limpid/core/command-kit';

import { type VideoTaskFlags, withVideoTaskFlags } from './video-flags.js';

export interface UpscaleVideoFlags extends VideoTaskFlags {
  readonly scale?: number;
  readonly window?: number;
}

export const upscaleVideoCommand: CommandFactory = ({ tasks }) =>
  withVideoTaskFlags(
    new Command('upscale-video')
      .description('enlarge a video, with a video model or an image model')
      .argument('<input>', 'a video file or a folder of frames')
      .option(
        '-o, --output <path>',
        'a video file or a folder (default: beside the input, as clip-x4.mp4)',
      )
      .option(
        '-s, --scale <factor>',
        "any factor above zero (default: the model's own)",
        positiveNumber,
      )
      .option(
        '--window <frames>',
        'how many frames a video model works on at a time (default: up to 30)',
        wholeNumber(1),
      ),
  ).action(async (input: string, flags: UpscaleVideoFlags) => {
    const { upscaleVideo } = await import('./upscale-video-run.js');
    await upscaleVideo(input, flags, tasks);
  });
