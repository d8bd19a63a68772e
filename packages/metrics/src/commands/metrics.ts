import {
  Command,
  type CommandFactory,
  Option,
  wholeNumber,
  withJsonFlag,
} from '@limpid/core/command-kit';

import type { MetricsFlags } from './metrics-run.js';

export const metricsCommand: CommandFactory = () =>
  withJsonFlag(new Command('metrics'))
    .description('score images against their ground truth with PSNR and SSIM')
    .argument('<pred>', 'an image, or a folder of images')
    .argument('<gt>', 'its ground truth, or a folder with the same names')
    .option('-y, --y-channel', 'score the Y of YCbCr, not RGB')
    .option('--crop-border <pixels>', 'leave out this much of each edge', wholeNumber(0), 0)
    .option('--suffix <text>', "what the predictions' names add to the ground truth's, such as _x4")
    .addOption(new Option('--csv', 'print the result as CSV').conflicts('json'))
    .addHelpText('after', '\nPapers on x4 super-resolution use: --y-channel --crop-border 4')
    .action(async (pred: string, gt: string, flags: MetricsFlags) => {
      const { runMetrics } = await import('./metrics-run.js');
      await runMetrics(pred, gt, flags);
    });
