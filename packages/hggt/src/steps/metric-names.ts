export const METRICS = ['psnr', 'ssim', 'lpips', 'dists'] as const;
export type MetricName = (typeof METRICS)[number];
