import type { Command } from 'commander';

import { type TaskFlags, wholeNumber, withTaskFlags } from './flags.js';

export interface ImageTaskFlags extends TaskFlags {
  readonly output?: string;
  readonly format?: string;
  readonly quality?: number;
  readonly stripMetadata?: boolean;
}

/** Adds the flags that say how images are written, and those of every task. */
export function withImageTaskFlags(command: Command): Command {
  command
    .option(
      '--format <name>',
      "png, jpeg, webp, avif, tiff, gif, bmp or ppm (default: the input's)",
    )
    .option('--quality <1-100>', 'for jpeg, webp and avif', wholeNumber(1, 100))
    .option('--strip-metadata', 'leave out EXIF, with its camera, date and place');
  return withTaskFlags(command);
}
