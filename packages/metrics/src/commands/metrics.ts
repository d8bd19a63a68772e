import {
  type BackendFlags,
  Command,
  type CommandFactory,
  InvalidArgumentError,
  type JsonFlag,
  Option,
  wholeNumber,
  withBackendFlags,
  withJsonFlag,
} from '@limpid/core/command-kit';

import { METRIC_NAMES, type MetricName } from './catalogue.js';

export interface MetricsFlags extends JsonFlag, BackendFlags {
  readonly metrics?: readonly MetricName[];
  readonly yChannel?: boolean;
  readonly cropBorder: number;
  readonly suffix?: string;
  readonly trimap?: string;
  readonly alexnet?: string;
  readonly vgg16?: string;
  readonly csv?: boolean;
}

const NOTES = `
The metrics are ${METRIC_NAMES.join(', ')}.
The default is psnr,ssim; without a ground truth, niqe; with --trimap, the last four.
Papers on x4 super-resolution use: --y-channel --crop-border 4`;

export const metricsCommand: CommandFactory = () => {
  const command = new Command('metrics')
    .description('score images with PSNR, SSIM, NIQE, LPIPS, DISTS and others')
    .argument('<pred>', 'an image, or a folder of images')
    .argument('[gt]', 'its ground truth, or a folder with the same names')
    .option('-m, --metrics <names>', 'what to compute, such as psnr,niqe,lpips', parseNames)
    .option('-y, --y-channel', 'score the Y of YCbCr, not RGB, in psnr, ssim, snr, mae and mse')
    .option('--crop-border <pixels>', 'leave out this much of each edge', wholeNumber(0), 0)
    .option('--suffix <text>', "what the predictions' names add to the ground truth's, such as _x4")
    .option('--trimap <path>', 'for matting: the trimap, or a folder with the same names')
    .option('--alexnet <file>', "torchvision's weights for lpips (default: downloaded)")
    .option('--vgg16 <file>', "torchvision's weights for lpips-vgg and dists (default: downloaded)")
    .addOption(new Option('--csv', 'print the result as CSV').conflicts('json'));

  return withBackendFlags(withJsonFlag(command))
    .addHelpText('after', NOTES)
    .action(async (pred: string, gt: string | undefined, flags: MetricsFlags) => {
      const { runMetrics } = await import('./metrics-run.js');
      await runMetrics(pred, gt, flags);
    });
};

/** The flag may be given several times. */
function parseNames(text: string, earlier: readonly MetricName[] = []): MetricName[] {
  const names = text.split(',').map((written) => {
    const name = METRIC_NAMES.find((each) => each === written.trim().toLowerCase());
    if (name === undefined) {
      throw new InvalidArgumentError(
        `No metric is called "${written}". Choose from ${METRIC_NAMES.join(', ')}.`,
      );
    }
    return name;
  });
  return [...new Set([...earlier, ...names])];
}
