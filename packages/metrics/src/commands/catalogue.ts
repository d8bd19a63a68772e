// What the command knows of each metric before it loads any of them.

/** What a metric reads, under the name that the user gives it by. */
export type Input = 'GT' | '--trimap' | '--y-channel' | '--crop-border' | '--alexnet' | '--vgg16';

interface Entry {
  readonly heading: string;
  readonly decimals: number;
  readonly inputs: readonly Input[];
}

const PIXELWISE = ['GT', '--y-channel', '--crop-border'] as const;
const MATTING = ['GT', '--trimap'] as const;

const ENTRIES = {
  psnr: { heading: 'PSNR (dB)', decimals: 2, inputs: PIXELWISE },
  ssim: { heading: 'SSIM', decimals: 4, inputs: PIXELWISE },
  snr: { heading: 'SNR (dB)', decimals: 2, inputs: PIXELWISE },
  mae: { heading: 'MAE', decimals: 5, inputs: PIXELWISE },
  mse: { heading: 'MSE', decimals: 6, inputs: PIXELWISE },
  niqe: { heading: 'NIQE', decimals: 4, inputs: ['--crop-border'] },
  lpips: { heading: 'LPIPS', decimals: 4, inputs: ['GT', '--crop-border', '--alexnet'] },
  'lpips-vgg': { heading: 'LPIPS (VGG)', decimals: 4, inputs: ['GT', '--crop-border', '--vgg16'] },
  dists: { heading: 'DISTS', decimals: 4, inputs: ['GT', '--crop-border', '--vgg16'] },
  sad: { heading: 'SAD', decimals: 3, inputs: MATTING },
  'matting-mse': { heading: 'matting MSE', decimals: 5, inputs: MATTING },
  gradient: { heading: 'gradient', decimals: 3, inputs: MATTING },
  connectivity: { heading: 'connectivity', decimals: 3, inputs: MATTING },
} satisfies Record<string, Entry>;

export type MetricName = keyof typeof ENTRIES;

export const CATALOGUE: Readonly<Record<MetricName, Entry>> = ENTRIES;
export const METRIC_NAMES = Object.keys(ENTRIES) as MetricName[];

/** Those of `names` that read an input. */
export function readersOf(input: Input, names: readonly MetricName[]): MetricName[] {
  return names.filter((name) => CATALOGUE[name].inputs.includes(input));
}
