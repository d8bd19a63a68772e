import {
  asArgument,
  Command,
  type CommandFactory,
  InvalidArgumentError,
  Option,
  type TaskFlags,
  wholeNumber,
  withTaskFlags,
} from '@limpid/core/command-kit';
import {
  type Fraction,
  parseFrameRate,
  VIDEO_CODECS,
  type VideoCodec,
} from '@limpid/fileio/video/settings';

import type { NoiseChoice } from '../generation/latent.js';
import { parseSeeds } from './seeds.js';

export interface GenerateFlags extends TaskFlags {
  readonly output?: string;
  readonly seeds?: readonly number[];
  readonly truncation?: number;
  readonly class?: number;
  readonly noise?: NoiseChoice;
  readonly saveLatents?: boolean;
  readonly grid?: boolean;
  readonly columns?: number;
  readonly mix?: readonly string[];
  readonly mixFrom?: number;
  readonly interpolate?: boolean;
  readonly steps?: number;
  readonly once?: boolean;
  readonly fps?: Fraction;
  readonly codec?: VideoCodec;
  readonly format?: string;
  readonly quality?: number;
  readonly samplingData?: string;
}

const EXAMPLES = `
Examples:
  limpid generate -m g.safetensors --seeds 0-99 -o pictures/
  limpid generate -m g.safetensors --seeds 0-15 --truncation 0.7 --grid -o grid.png
  limpid generate -m g.safetensors --seeds 1-3 --mix 4-7 -o mixing.png
  limpid generate a.png.latent b.png.latent -m g.safetensors --interpolate -o morph.gif`;

export const generateCommand: CommandFactory = ({ tasks }) =>
  withTaskFlags(
    new Command('generate')
      .description('draw new pictures with a StyleGAN, PGGAN, WGAN-GP, BigGAN or SinGAN')
      .argument('[latents...]', 'saved latents to draw, before any seeds')
      .option('-o, --output <path>', 'an image, a folder, or for --interpolate also a video')
      .option(
        '--seeds <list>',
        'such as 1,5,10-12 (default: 0, unless there are latents)',
        (text, earlier: number[] = []) => [...earlier, ...asArgument(parseSeeds)(text)],
      )
      .option('--truncation <psi>', 'below 1 is better and less varied (default: 1)', finiteNumber)
      .option('--class <number>', 'what to draw (default: each seed picks one)', wholeNumber(0))
      .option(
        '--noise <seed|stored|none>',
        "what the layers add (default: each picture's own)",
        noiseChoice,
      )
      .addOption(
        new Option('--save-latents', "write each picture's latent beside it").conflicts([
          'grid',
          'mix',
          'interpolate',
        ]),
      )
      .addOption(
        new Option('--grid', 'set the pictures in one image').conflicts(['mix', 'interpolate']),
      )
      .option('--columns <count>', 'of the grid (default: near a square)', wholeNumber(1))
      .addOption(
        new Option(
          '--mix <seeds|latents...>',
          'draw a sheet of each picture with the fine styles of each of these',
        ).conflicts('interpolate'),
      )
      .option('--mix-from <row>', 'the first fine style (default: the middle)', wholeNumber(1))
      .option('--interpolate', 'draw an animation from each picture to the next')
      .option('--steps <count>', 'frames from one to the next (default: 30)', wholeNumber(1))
      .option('--once', 'end at the last picture, and do not loop back to the first')
      .option('--fps <rate>', 'frames a second (default: 25)', asArgument(parseFrameRate))
      .addOption(
        new Option('--codec <name>', 'of a video (default: h264, or vp9 in WebM)').choices(
          VIDEO_CODECS,
        ),
      )
      .option('--format <name>', 'of the images in a folder (default: png)')
      .option('--quality <1-100>', 'of a lossy output', wholeNumber(1, 100))
      .option('--sampling-data <file>', "MMagic's .pkl for a SinGAN (default: beside the weights)"),
  )
    .addHelpText('after', EXAMPLES)
    .action(async (latents: string[], flags: GenerateFlags) => {
      const { generateFiles } = await import('./generate-files.js');
      await generateFiles(latents, flags, tasks);
    });

function finiteNumber(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) {
    throw new InvalidArgumentError('Expected a number, such as 0.7.');
  }
  return Number(text);
}

function noiseChoice(text: string): NoiseChoice {
  if (text === 'stored' || text === 'none') {
    return text;
  }
  if (!/^\d+$/.test(text)) {
    throw new InvalidArgumentError('Expected a seed, "stored" or "none".');
  }
  return wholeNumber(0)(text);
}
