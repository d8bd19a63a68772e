import { readFileSync } from 'node:fs';

import { type PatchScore, scorePatch } from '@limpid/hggt';

import { bestTime, peakBytes, readJob, report } from '../side.js';

const job = readJob<{
  image: string;
  shape: number[];
  size: number;
  corners: { top: number; left: number }[];
}>();

const [height, width] = job.shape;
const image = { width, height, data: readFileSync(job.image) };
const patches = job.corners.map((corner) => ({ ...corner, width: job.size, height: job.size }));

let scores: PatchScore[] = [];
const work = (): unknown => (scores = patches.map((patch) => scorePatch(image, patch)));
const seconds = await bestTime(work, job.seconds);
const result = scores.flatMap(({ std, laplacianVariance }) => [std, laplacianVariance]);
report({ seconds, peakBytes: peakBytes(), result, note: 'one thread' });
