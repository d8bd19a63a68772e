/** MMagic's `inception_pkl`: a dict with the real features' `real_mean` and `real_cov`. */
import { LimpidError } from '@limpid/fileio/base';
import { dump, load } from '@limpid/fileio/serialization';
import type { FeatureStatistics } from '@limpid/metrics/generative';
import { z } from 'zod';

const floats = z.object({
  data: z.union([z.instanceof(Float64Array), z.instanceof(Float32Array)]),
});
const contents = z.object({ real_mean: floats, real_cov: floats });

export async function readStatistics(uri: string, width: number): Promise<FeatureStatistics> {
  const { data } = contents.safeParse(await load(uri, { format: 'pickle' }));
  if (data?.real_mean.data.length !== width || data.real_cov.data.length !== width ** 2) {
    throw new LimpidError(
      `${uri} is no file of Inception statistics: it needs a real_mean of ${width} values and their real_cov.`,
    );
  }
  return {
    mean: Float64Array.from(data.real_mean.data),
    covariance: Float64Array.from(data.real_cov.data),
  };
}

export async function writeStatistics(
  uri: string,
  { mean, covariance }: FeatureStatistics,
): Promise<void> {
  const statistics = {
    real_mean: { dtype: 'float64', shape: [mean.length], data: mean },
    real_cov: { dtype: 'float64', shape: [mean.length, mean.length], data: covariance },
  };
  await dump(statistics, uri, { format: 'pickle' });
}
