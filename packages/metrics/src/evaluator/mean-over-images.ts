import { type DataSample, type Metric, nameOf } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

/** Papers average the images' scores, which is not the score of their pooled errors. */
export function meanOverImages(
  name: string,
  prefix: string | undefined,
  score: (sample: DataSample) => number | Promise<number>,
): Metric<number> {
  async function scoreOrExplain(sample: DataSample): Promise<number> {
    try {
      return await score(sample);
    } catch (cause) {
      throw cause instanceof LimpidError
        ? new LimpidError(`${name} of ${nameOf(sample)}: ${cause.message}`, { cause })
        : cause;
    }
  }

  return {
    prefix,
    process: (samples) => Promise.all(samples.map(scoreOrExplain)),
    compute: (scores) => ({ [name]: scores.reduce((sum, each) => sum + each, 0) / scores.length }),
  };
}
