import { arrayOf, type DataSample, type Metric, nameOf } from '@limpid/core/contracts';
import { type Component, defineComponent, unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { toFlowField } from '../field/arrays.js';
import { type ErrorTally, poolErrors, tallyErrors } from '../field/scores.js';

/** Scores the valid pixels of the whole set at once, as MMFlow does, and not image by image. */
function pooledMetric(name: string, label: string, score: 'epe' | 'fl'): Component {
  return defineComponent({
    kind: 'metric',
    scope: 'mmflow',
    name,
    aliases: [label],
    options: z.strictObject({ prefix: z.string().optional(), collectDevice: unused }),

    create: ({ prefix }): Metric<ErrorTally> => ({
      prefix,
      process: (samples) => samples.map((sample) => tallySample(sample, label)),
      compute: (tallies) => ({ [label]: poolErrors(tallies)[score] }),
    }),
  });
}

function tallySample(sample: DataSample, label: string): ErrorTally {
  try {
    const truth = toFlowField(arrayOf(sample, 'flow_gt'), sample.arrays.valid);
    return tallyErrors(toFlowField(arrayOf(sample, 'pred')), truth);
  } catch (cause) {
    throw cause instanceof LimpidError
      ? new LimpidError(`${label} of ${nameOf(sample)}: ${cause.message}`, { cause })
      : cause;
  }
}

export const endPointError = pooledMetric('EndPointError', 'EPE', 'epe');
export const flowOutliers = pooledMetric('FlowOutliers', 'Fl', 'fl');
