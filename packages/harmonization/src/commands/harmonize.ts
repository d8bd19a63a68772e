import {
  Command,
  type CommandFactory,
  type ImageTaskFlags,
  InvalidArgumentError,
  Option,
  type VideoFlags,
  wholeNumber,
  withTaskFlags,
  withVideoFlags,
} from '@limpid/core/command-kit';

import { EDGES, type Edges, type Mode, MODES } from '../inference/modes.js';
import type { Position } from '../masks/cut-out.js';

export interface HarmonizeFlags extends ImageTaskFlags, VideoFlags {
  readonly mask?: string;
  readonly cutOut?: string;
  readonly at?: Position;
  readonly edges?: Edges;
  readonly mode?: Mode;
  readonly splits?: number;
  readonly chunk?: number;
  readonly memory?: number;
  readonly cube?: string;
  readonly keyFrames?: number;
  readonly resume: boolean;
}

const EXAMPLES = `
Examples:
  limpid harmonize composite.jpg --mask mask.png -o result.png
  limpid harmonize room.jpg --cut-out cat.png --at 420,310 -o result.png
  limpid harmonize composites/ --mask masks/ -o results/
  limpid harmonize clip.mp4 --mask masks/ --key-frames 5 -o result.mp4`;

export const harmonizeCommand: CommandFactory = ({ tasks }) => {
  const command = new Command('harmonize')
    .description('recolour the pasted part of a picture or a video to suit the rest')
    .argument('<input>', 'an image, a folder, a quoted glob or a video')
    .option('-o, --output <path>', 'a file or a folder (default: beside the input)')
    .option('--mask <path>', 'white or opaque on the pasted part: an image, a folder or a video')
    .option('--cut-out <image>', 'in place of a mask: paste this onto the input, by its alpha')
    .option('--at <left,top>', "the cut-out's corner (default: it is centred)", parsePosition)
    .addOption(
      new Option(
        '--edges <kind>',
        'soft fades the change with the mask (default: hard, or soft for a cut-out)',
      ).choices(EDGES),
    )
    .addOption(new Option('--mode <name>', "lut is fastest (default: the model's)").choices(MODES))
    .option('--cube <file>', "also write the foreground's LUT, for an editor")
    .option('--splits <count>', 'tiles along the shorter side (default: 4)', wholeNumber(1))
    .option('--chunk <pixels>', 'the side of what is decoded at once', wholeNumber(1))
    .option('--memory <MB>', 'the most that decoding may take (default: 512)', wholeNumber(1))
    .option('--key-frames <count>', 'blend the LUTs of every so many frames', wholeNumber(1));

  withVideoFlags(command)
    .option('--no-resume', 'start a video afresh, and keep nothing if stopped')
    .option('--format <name>', "of the images that are written (default: the input's, or png)")
    .option('--strip-metadata', "leave out an image's EXIF, with its camera, date and place");

  return withTaskFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(async (input: string, flags: HarmonizeFlags) => {
      const { harmonizeFiles } = await import('./harmonize-files.js');
      await harmonizeFiles(input, flags, tasks);
    });
};

function parsePosition(text: string): Position {
  const parts = /^\s*([+-]?\d+)\s*,\s*([+-]?\d+)\s*$/.exec(text);
  if (!parts) {
    throw new InvalidArgumentError('Expected two whole numbers, as in 420,310.');
  }
  return { left: Number(parts[1]), top: Number(parts[2]) };
}
