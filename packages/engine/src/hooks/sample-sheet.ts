/** The sheets of VisualizationHook that show what a generative model makes from noise. */
import type { PixelArray } from '@limpid/core/contracts';
import { ConfigError, type ConfigPlace, unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import type { SampleRequest } from '../runner/trainer.js';
import type { TrainingRunner } from '../runner/training-runner.js';

/** Few, because one picture of 1024 pixels a side takes hundreds of megabytes to make. */
const SAMPLES_AT_ONCE = 4;

const count = z.int().positive();

export const sampleSheet = z.strictObject({
  type: z.enum(['GAN', 'Noise', 'SinGAN']),
  name: z.string().optional(),
  nSamples: count.optional().meta({ configKey: ['n_samples', 'num_samples'] }),
  nRow: count.optional(),
  fixedInput: z.boolean().optional(),
  sampleModel: z.enum(['ema', 'orig', 'ema/orig']).optional(),
  targetKeys: unused,
  drawGt: unused,
  visMode: unused,
});

type SampleSheet = z.output<typeof sampleSheet>;

/** A sheet with what it leaves out taken from its hook. */
type SettledSheet = SampleSheet & { nSamples: number; fixedInput: boolean; interval: number };

/** Makes one picture now, so that a sheet that cannot be drawn does not end the run hours later. */
export async function checkSampleSheet(
  sheet: SampleSheet,
  runner: TrainingRunner,
  place: ConfigPlace,
): Promise<void> {
  for (const weights of weightsOf(sheet)) {
    await runner.sample({ first: 0, count: 1, weights }).catch((cause: unknown) => {
      throw cause instanceof LimpidError
        ? new ConfigError(place, `draws ${sheet.type}, but ${cause.message}`, { cause })
        : cause;
    });
  }
}

export async function drawSampleSheet(sheet: SettledSheet, runner: TrainingRunner): Promise<void> {
  const { type, name = type, nSamples, nRow, fixedInput, interval } = sheet;
  const start = fixedInput ? 0 : (runner.iter / interval) * nSamples;
  const kinds = weightsOf(sheet);

  for (const weights of kinds) {
    const pictures: PixelArray[] = [];
    for (let done = 0; done < nSamples; done += SAMPLES_AT_ONCE) {
      const count = Math.min(SAMPLES_AT_ONCE, nSamples - done);
      pictures.push(...(await runner.sample({ first: start + done, count, weights })));
    }
    await runner.visualizer.addImages(
      { mode: 'train', step: runner.iter, name: kinds.length > 1 ? `${name}_${weights}` : name },
      pictures,
      nRow ?? Math.ceil(Math.sqrt(nSamples)),
    );
  }
}

function weightsOf({ sampleModel }: SampleSheet): SampleRequest['weights'][] {
  return sampleModel === 'ema/orig' ? ['ema', 'orig'] : [sampleModel];
}
