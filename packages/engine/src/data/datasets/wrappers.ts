import { componentConfig, defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import type { Dataset } from '../dataset.js';
import { firstAbove } from '../first-above.js';

export const repeatDataset = defineComponent({
  kind: 'dataset',
  scope: 'mmengine',
  name: 'RepeatDataset',
  options: z.strictObject({ dataset: componentConfig, times: z.int().positive() }),

  async create(options, context): Promise<Dataset> {
    const dataset = await context.build('dataset', options.dataset, 'dataset');
    return {
      length: dataset.length * options.times,
      name: dataset.name,
      notes: dataset.notes ?? [],
      sample: (index, ...randoms) => dataset.sample(index % dataset.length, ...randoms),
      verify: async () => dataset.verify?.(),
    };
  },
});

export const concatDataset = defineComponent({
  kind: 'dataset',
  scope: 'mmengine',
  name: 'ConcatDataset',
  options: z.strictObject({ datasets: z.array(componentConfig).min(1) }),

  async create(options, context): Promise<Dataset> {
    const parts: Dataset[] = [];
    for (const [index, config] of options.datasets.entries()) {
      parts.push(await context.build('dataset', config, 'datasets', index));
    }
    return concatenate(parts);
  },
});

/** One dataset that runs through `parts` in turn. */
export function concatenate(parts: readonly Dataset[]): Dataset {
  let length = 0;
  const ends = parts.map((part) => (length += part.length));

  return {
    length,
    notes: parts.flatMap((part) => part.notes ?? []),
    partLengths: parts.map((part) => part.length),

    sample(index, ...randoms) {
      const found = firstAbove(ends, index);
      return parts[found].sample(index - (ends[found] - parts[found].length), ...randoms);
    },

    async verify() {
      for (const part of parts) {
        await part.verify?.();
      }
    },
  };
}
