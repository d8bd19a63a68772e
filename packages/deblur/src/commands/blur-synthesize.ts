import {
  Command,
  type CommandFactory,
  interruptSignal,
  InvalidArgumentError,
  type JsonFlag,
  printNotice,
  printResult,
  ProgressBar,
  wholeNumber,
  withJsonFlag,
} from '@limpid/core/command-kit';

import { KERNEL_RADIUS } from '../blur-kernel.js';

const LONGEST_BLUR = 2 * KERNEL_RADIUS;

interface SynthesizeFlags extends JsonFlag {
  readonly output: string;
  readonly count: number;
  readonly size?: number;
  readonly blurLength?: [least: number, most: number];
  readonly seed: number;
  readonly overwrite?: boolean;
}

export const synthesizeCommand: CommandFactory = () =>
  withJsonFlag(new Command('synthesize'))
    .description('make pairs from sharp photos, with simulated camera shake and motion')
    .argument('<photos...>', 'folders or LMDBs of sharp photos')
    .requiredOption('-o, --output <folder>', 'gets the trees sharp/ and blur/')
    .requiredOption('-n, --count <number>', 'how many pairs', wholeNumber(1))
    .option('--size <side>', 'of the square crops (default: 256)', wholeNumber(1))
    .option('--blur-length <pixels>', 'one length, or a range (default: 2-27)', parseLengths)
    .option('--seed <number>', 'picks the photos, crops and blurs', wholeNumber(0), 0)
    .option('--overwrite', 'write into trees that exist')
    .addHelpText(
      'after',
      '\nExample:\n  limpid blur synthesize photos -o pairs -n 100 --blur-length 5-15',
    )
    .action(async (photos: string[], flags: SynthesizeFlags) => {
      const { writeSyntheticPairs } = await import('../training/synthetic/write-pairs.js');
      const bar = new ProgressBar('Blurring');
      await writeSyntheticPairs({
        ...flags,
        photos,
        signal: interruptSignal(),
        onProgress: ({ done, total }) => bar.update(done, total),
        onNotice: printNotice,
      }).finally(() => bar.clear());

      const { output, count } = flags;
      printResult(flags, { output, count }, `${output}  ${count} pairs`);
    });

function parseLengths(text: string): [least: number, most: number] {
  const [least, most = least, ...more] = text.split('-').map(Number);
  if (!(least > 0 && least <= most && most <= LONGEST_BLUR) || more.length > 0) {
    throw new InvalidArgumentError(
      `Expected a length, such as 9, or a range, such as 5-15, of at most ${LONGEST_BLUR}.`,
    );
  }
  return [least, most];
}
