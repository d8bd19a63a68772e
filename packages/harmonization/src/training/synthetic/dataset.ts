import type { DataSample } from '@limpid/core/contracts';
import { toBytes } from '@limpid/core/pixels';
import { componentConfig, defineComponent } from '@limpid/core/registry';
import {
  backendArguments,
  buildPipeline,
  type Dataset,
  probability,
  range,
} from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import {
  coloursWithin,
  enliven,
  matchHistograms,
  matchMoments,
  retouch,
  saturate,
} from './looks.js';
import { Photos } from './photos.js';
import { drawSegment, type Patches } from './segments.js';
import { drawShape } from './shapes.js';
import { coloursIn, drawView, labelsIn } from './view.js';

const MOST_COMPOSITES = 100_000_000;
const LEAST_VIEW = 0.5;
const REFERENCE = { height: 12, width: 12 };
const LEAST_REFERENCE_VIEW = 0.25;
/** Most scenes are regraded a little, and a few a lot, so that the background has to be heeded. */
const GRADES = [0, 0, 0.3, 0.3, 0.3, 0.5, 0.5, 1];
const MONOCHROME_ODDS = 0.03;
const VIVID_ODDS = 0.3;
const MOST_VIVID = 1.45;
const MOVED_SHAPE_ODDS = 0.3;

const side = z.int().min(16).max(4096);
const weight = z.number().nonnegative().default(0);
const hasWeight = (weights: Record<string, number>): boolean =>
  Object.values(weights).some(Boolean);

const options = z.strictObject({
  name: z.string().default('SyntheticComposites'),
  photos: z.union([z.string().transform((folder) => [folder]), z.array(z.string()).min(1)]),
  size: z
    .union([side.transform((both) => [both, both]), z.tuple([side, side])])
    .transform(([height, width]) => ({ height, width }))
    .prefault(256),
  length: z.int().positive().max(MOST_COMPOSITES).default(10_000),
  area: range(z.number().min(0.01).max(0.9)).default([0.02, 0.6]),
  foregrounds: z
    .strictObject({ segment: weight, moved: weight, shape: weight })
    .refine(hasWeight, 'give at least one kind a weight above 0.')
    .default({ segment: 0.35, moved: 0.3, shape: 0.35 }),
  /** A segment is the one that stands out most of up to this many. */
  candidates: z.int().positive().max(100).default(1),
  changes: z
    .strictObject({ retouch: weight, moments: weight, histograms: weight, none: weight })
    .refine(hasWeight, 'give at least one kind a weight above 0.')
    .default({ retouch: 0.62, moments: 0.18, histograms: 0.1, none: 0.1 }),
  strength: range(z.number().min(0).max(3)).default([0.4, 1.6]),
  regrade: probability.default(1),
  pipeline: z.array(componentConfig).default([]),
  cacheMb: z.number().positive().optional(),
  backendArgs: backendArguments,
});

type Options = z.output<typeof options>;

/** Composites from any photos: a region's colours are changed, and the photo is the target. */
export const syntheticComposites = defineComponent({
  kind: 'dataset',
  scope: 'limpid',
  name: 'SyntheticComposites',
  options,

  async create(given, context): Promise<Dataset> {
    const pipeline = buildPipeline(given.pipeline, context);
    const photos = await Photos.open(given);

    return {
      length: given.length,
      name: given.name,
      notes: photos.notes,
      async sample(index, random) {
        const arrays = await makeComposite(photos, given, random);
        return pipeline({ arrays, meta: { key: String(index) } }, random);
      },
    };
  },
});

async function makeComposite(
  photos: Photos,
  given: Options,
  random: Random,
): Promise<DataSample['arrays']> {
  const { colours: real, mask } = await drawScene(photos, given, random);
  const change = drawKind(given.changes, random);
  const ungraded = real.slice();
  const isMonochrome = random.chance(given.regrade) && regrade(real, random);

  // What is pasted into a monochrome scene is in colour.
  const changed = isMonochrome && change !== 'none' ? ungraded : real.slice();
  const strength = random.uniform(...given.strength);
  if (change === 'retouch') {
    retouch(changed, strength, random);
  } else if (change !== 'none') {
    const other = await photos.pixelsOf(photos.pick(random));
    const reference = coloursIn(other, drawView(LEAST_REFERENCE_VIEW, random), REFERENCE);
    const match = change === 'moments' ? matchMoments : matchHistograms;
    match(changed, coloursWithin(changed, mask), reference, Math.min(1, 0.6 * strength));
  }
  copyOutside(mask, real, changed);

  const { height, width } = given.size;
  return {
    img: toBytes({ shape: [height, width, 3], data: changed }),
    mask: { shape: [height, width, 1], data: mask },
    gt: toBytes({ shape: [height, width, 3], data: real }),
  };
}

/**
 * A `moved` foreground comes from elsewhere in the same photo. So it has the scene's light, but
 * nothing continues across its edge, as in a real composite.
 */
async function drawScene(
  photos: Photos,
  { size, area, foregrounds, candidates }: Options,
  random: Random,
): Promise<{ colours: Float32Array; mask: Uint8Array }> {
  const path = photos.pick(random);
  const photo = await photos.pixelsOf(path);
  const view = drawView(LEAST_VIEW, random);
  const colours = coloursIn(photo, view, size);
  const share = random.uniform(Math.sqrt(area[0]), Math.sqrt(area[1])) ** 2;

  const kind = drawKind(foregrounds, random);
  const isShape = kind === 'shape' || (kind === 'moved' && random.chance(MOVED_SHAPE_ODDS));
  const patchesInView = async (): Promise<Patches> => ({
    size,
    labels: labelsIn(await photos.patchesOf(path), view, size),
    contrasts: (await photos.contrastsOf(path)).data,
  });
  const mask = isShape
    ? drawShape(size, share, random)
    : drawSegment(await patchesInView(), share, random.integer(1, candidates), random);

  if (kind === 'moved') {
    copyOutside(mask, coloursIn(photo, drawView(LEAST_VIEW, random), size), colours);
  }
  return { colours, mask };
}

/** Gives the whole scene another look, and tells whether that is monochrome. */
function regrade(colours: Float32Array, random: Random): boolean {
  const isMonochrome = random.chance(MONOCHROME_ODDS);
  if (isMonochrome) {
    saturate(colours, 0);
  } else if (random.chance(VIVID_ODDS)) {
    enliven(colours, random.uniform(1, MOST_VIVID), random.uniform(1, MOST_VIVID));
  }
  const strength = random.choice(GRADES);
  if (strength > 0) {
    retouch(colours, strength, random);
  }
  return isMonochrome;
}

function copyOutside(mask: Uint8Array, from: Float32Array, to: Float32Array): void {
  for (let pixel = 0, i = 0; pixel < mask.length; pixel++, i += 3) {
    if (mask[pixel] === 0) {
      to[i] = from[i];
      to[i + 1] = from[i + 1];
      to[i + 2] = from[i + 2];
    }
  }
}

function drawKind<Kind extends string>(weights: Record<Kind, number>, random: Random): Kind {
  const entries = (Object.entries(weights) as [Kind, number][]).filter(([, each]) => each > 0);
  let left = random.uniform() * entries.reduce((sum, [, each]) => sum + each, 0);
  return (entries.find(([, each]) => (left -= each) < 0) ?? entries[0])[0];
}
