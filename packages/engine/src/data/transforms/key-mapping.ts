/** MMCV's wrappers, which show a sample's fields to other transforms under other names. */
import type { DataSample } from '@limpid/core/contracts';
import { componentConfig, defineComponent } from '@limpid/core/registry';
import { didYouMean, LimpidError } from '@limpid/fileio/base';
import { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { oneOrMore } from '../../runner/one-or-more.js';
import type { Transform } from '../dataset.js';
import { buildPipeline, keyList } from './pipeline.js';

/** The facts about an image that go wherever it goes. */
const COMPANIONS = ['_path', '_channel_order'];
const LARGEST_SEED = 2 ** 31 - 1;

/** A field's name for the inner transforms, and its name in the sample. */
type Names = readonly (readonly [inner: string, outer: string])[];

const shared = {
  transforms: oneOrMore(componentConfig).default([]),
  /** Results go back under the names that they came from. So they do without a `remapping`. */
  autoRemap: z.boolean().optional(),
  allowNonexistKeys: z.boolean().default(false),
};

const hasOneWayBack = (given: { autoRemap?: boolean; remapping?: unknown }): boolean =>
  !(given.autoRemap && given.remapping);
const ONE_WAY_BACK = 'auto_remap and remapping exclude each other';

export const keyMapper = defineComponent({
  kind: 'transform',
  scope: 'mmengine',
  name: 'KeyMapper',
  options: z
    .strictObject({
      ...shared,
      mapping: z.record(z.string(), z.string()),
      remapping: z.record(z.string(), z.string()).optional(),
    })
    .refine(hasOneWayBack, ONE_WAY_BACK),

  create({ transforms, mapping, remapping, autoRemap, allowNonexistKeys }, context) {
    const inner = buildPipeline(transforms, context, 'transforms');
    const back = remapping ?? (autoRemap === false ? undefined : mapping);
    return renamed(inner, Object.entries(mapping), back && Object.entries(back), allowNonexistKeys);
  },
});

/** Runs its transforms once for each of the fields that `mapping` lists under a name. */
export const transformBroadcaster = defineComponent({
  kind: 'transform',
  scope: 'mmengine',
  name: 'TransformBroadcaster',
  options: z
    .strictObject({
      ...shared,
      mapping: z.record(z.string(), keyList),
      remapping: z.record(z.string(), keyList).optional(),
      shareRandomParams: z.boolean().default(false),
    })
    .refine(hasOneWayBack, ONE_WAY_BACK)
    .refine(
      ({ autoRemap, remapping }) => autoRemap !== false || remapping,
      'its results need a way back: auto_remap or remapping',
    )
    .refine(({ mapping, remapping }) => {
      const lists = [...Object.values(mapping), ...Object.values(remapping ?? {})];
      return new Set(lists.map(({ length }) => length)).size === 1;
    }, 'the lists in mapping and remapping must be equally long'),

  create(given, context) {
    const { mapping, remapping = mapping, shareRandomParams } = given;
    const inner = buildPipeline(given.transforms, context, 'transforms');
    const namesAt = (lists: typeof mapping, index: number): Names =>
      Object.entries(lists).map(([name, list]) => [name, list[index]]);
    const passes = Object.values(mapping)[0].map((_, index) =>
      renamed(inner, namesAt(mapping, index), namesAt(remapping, index), given.allowNonexistKeys),
    );

    return async (first, random) => {
      const seed = random.integer(0, LARGEST_SEED);
      let sample = first;
      for (const pass of passes) {
        sample = await pass(sample, shareRandomParams ? new Random(seed) : random);
      }
      return sample;
    };
  },
});

/** Without `back`, all that the inner transforms give joins the sample as it is. */
function renamed(
  inner: Transform,
  mapping: Names,
  back: Names | undefined,
  mayLack: boolean,
): Transform {
  return async (sample, random) => {
    const inward = mapping.map(([name, outer]) => [outer, name] as const);
    const shown = copyFields(sample, { arrays: {}, meta: sample.meta }, inward, mayLack);
    const result = await inner(shown, random);
    return back
      ? copyFields(result, sample, back, mayLack)
      : { arrays: { ...sample.arrays, ...result.arrays }, meta: result.meta };
  };
}

function copyFields(
  source: DataSample,
  target: DataSample,
  names: readonly (readonly [from: string, to: string])[],
  mayLack: boolean,
): DataSample {
  const [arrays, meta] = [{ ...target.arrays }, { ...target.meta }];
  for (const [from, to] of names) {
    if (Object.hasOwn(source.arrays, from)) {
      arrays[to] = source.arrays[from];
      COMPANIONS.forEach((ending) => (meta[to + ending] = source.meta[from + ending]));
    } else if (Object.hasOwn(source.meta, from)) {
      meta[to] = source.meta[from];
    } else if (!mayLack) {
      const held = [...Object.keys(source.arrays), ...Object.keys(source.meta)];
      throw new LimpidError(`the sample has no "${from}".${didYouMean(from, held)}`);
    }
  }
  return { arrays, meta };
}
