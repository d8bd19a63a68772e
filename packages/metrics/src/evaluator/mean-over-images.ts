import { type DataSample, type Metric, nameOf } from '@limpid/core/contracts';
import { splitPrediction } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';

interface Scored {
  readonly score: number;
  readonly clip: string | undefined;
}

/**
 * Papers average the images' scores, which is not the score of their pooled errors. A clip's score
 * is the mean over its frames, and is also reported by itself, as `NAME/CLIP`.
 *
 * `equals` says which count the same in the overall mean. They differ where each frame is a sample
 * and the clips have different lengths, as in Vid4.
 */
export function meanOverImages(
  name: string,
  prefix: string | undefined,
  score: (sample: DataSample) => number | Promise<number>,
  equals: 'samples' | 'clips' = 'samples',
): Metric<Scored> {
  async function scoreOrExplain(sample: DataSample): Promise<Scored> {
    try {
      const scores: number[] = [];
      for (const frame of splitPrediction(sample)) {
        scores.push(await score(frame));
      }
      return { score: meanOf(scores), clip: sample.meta.clip };
    } catch (cause) {
      throw cause instanceof LimpidError
        ? new LimpidError(`${name} of ${nameOf(sample)}: ${cause.message}`, { cause })
        : cause;
    }
  }

  return {
    prefix,
    process: (samples) => Promise.all(samples.map(scoreOrExplain)),

    compute(results) {
      const clips = [...clipMeans(results)];
      const isByClip = equals === 'clips' && results.every(({ clip }) => clip !== undefined);
      const counted = isByClip ? clips.map(([, mean]) => mean) : results.map((each) => each.score);
      return {
        [name]: meanOf(counted),
        ...Object.fromEntries(clips.map(([clip, mean]) => [`${name}/${clip}`, mean])),
      };
    },
  };
}

function clipMeans(results: readonly Scored[]): Map<string, number> {
  const clips = new Map<string, number[]>();
  for (const { clip, score } of results) {
    if (clip !== undefined) {
      const scores = clips.get(clip) ?? [];
      scores.push(score);
      clips.set(clip, scores);
    }
  }
  return new Map([...clips].map(([clip, scores]) => [clip, meanOf(scores)]));
}

function meanOf(values: readonly number[]): number {
  return values.reduce((sum, each) => sum + each, 0) / values.length;
}
