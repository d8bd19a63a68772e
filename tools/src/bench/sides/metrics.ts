import { readFileSync } from 'node:fs';

import { psnr, ssim } from '@limpid/metrics';

import { bestTime, peakBytes, readJob, report } from '../side.js';

const job = readJob<{
  pred: string;
  gt: string;
  shape: number[];
  metric: 'psnr' | 'ssim';
  luma: boolean;
  border: number;
}>();

const [pred, gt] = [job.pred, job.gt].map((path) => ({
  shape: job.shape,
  data: readFileSync(path),
}));
const score = { psnr, ssim }[job.metric];

const result: number[] = [];
const work = (): number =>
  (result[0] = score(pred, gt, { luma: job.luma, cropBorder: job.border }));
const seconds = await bestTime(work, job.seconds);
report({ seconds, peakBytes: peakBytes(), result, note: 'one thread' });
