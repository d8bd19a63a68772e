/** BasicSR's sets for validation and testing, which give whole frames in order. */
import { posix } from 'node:path';

import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { cropToMultiple, mapFrames } from '@limpid/core/pixels';
import { type Component, defineComponent, unused } from '@limpid/core/registry';
import { backendArguments, type Dataset, PixelCache } from '@limpid/engine/data';
import { z } from 'zod';

import { frameWindow, PADDINGS } from '../../frame-window.js';
import { dufDownsample } from '../../networks/duf/gaussian-downsampling.js';
import {
  type ClipGroup,
  type ClipGroupOptions,
  type FoundClips,
  indexFrames,
  listClipGroups,
  verifySizes,
} from './clip-groups.js';
import { readClip } from './clip-reading.js';
import { frameCount, pick } from './frame-runs.js';
import { partitionOptions } from './reds-partitions.js';

/** Enough for the inputs that one window shares with the next. */
const SLIDING_MEGABYTES = 128;

const shared = z.strictObject({
  name: z.string().optional(),
  datarootGt: z.string(),
  datarootLq: z.string(),
  metaInfoFile: z.string().optional(),
  ioBackend: backendArguments,
  /** Takes only the clips that this split of REDS keeps for validation. */
  valPartition: partitionOptions.valPartition,
  /** Without it, that of most clips. */
  scale: z.int().positive().optional(),
  /** Keeps decoded frames from one validation to the next, as far as the cache holds them. */
  cacheData: z.boolean().default(false),
  phase: z.enum(['val', 'test']).optional(),
});

const windowOptions = shared.extend({
  numFrame: frameCount,
  padding: z.enum(PADDINGS).default('reflection_circle'),
});

type Options = Omit<z.output<typeof shared>, 'datarootLq'> & {
  /** Without it, the inputs are made from the ground truth, as DUF's are. */
  readonly datarootLq?: string | undefined;
};

/** Paired clips, and the samples that some of their frames make. */
class TestClips {
  readonly clips: readonly ClipGroup[];
  private readonly notes: readonly string[];
  private readonly options: Options;
  private readonly caches: { img?: PixelCache; gt?: PixelCache };

  private constructor(found: FoundClips, options: Options) {
    this.clips = found.clips;
    this.notes = found.notes;
    this.options = options;
    this.caches = options.cacheData
      ? { img: new PixelCache(), gt: new PixelCache() }
      : { img: new PixelCache(SLIDING_MEGABYTES) };
  }

  static async open(options: Options, listing?: ClipGroupOptions): Promise<TestClips> {
    const { datarootGt: gt, datarootLq: img, metaInfoFile, ioBackend } = options;
    const found = await listClipGroups(img === undefined ? { gt } : { gt, img }, {
      ...listing,
      partition: { valPartition: options.valPartition, testMode: true },
      listFile: metaInfoFile,
      backendArgs: ioBackend,
    });
    return new TestClips(found, options);
  }

  dataset(length: number, sample: (index: number) => Promise<DataSample>): Dataset {
    const { name, scale, ioBackend: backendArgs } = this.options;
    const verify = (): Promise<void> => verifySizes(this.clips, { scale, backendArgs });
    return { length, name, notes: this.notes, sample, verify };
  }

  async read(
    { frames }: ClipGroup,
    inputs: readonly number[],
    targets: readonly number[],
    meta: DataSample['meta'],
  ): Promise<DataSample> {
    const { scale, datarootLq, ioBackend: backendArgs } = this.options;
    const shrink = (frame: PixelArray): PixelArray =>
      dufDownsample(cropToMultiple(frame, scale ?? 1), { scale });

    const sources = pick(datarootLq === undefined ? frames.gt : frames.img, inputs);
    const truth = pick(frames.gt, targets);
    const [img, gt] = await Promise.all([
      readClip(sources, {
        backendArgs,
        cache: this.caches.img,
        ...(datarootLq === undefined && { prepare: shrink }),
      }),
      readClip(truth, { backendArgs, cache: this.caches.gt }),
    ]);

    const paths = { gt_path: truth[0].uri, img_path: sources[0].uri };
    const names = truth.map(({ name }) => name);
    return {
      arrays: { img, gt: trimmed(gt, img) },
      meta: { ...meta, ...paths, scale, frame_names: names },
    };
  }
}

const basicsr = { kind: 'dataset', scope: 'basicsr' } as const;

export const testClips: Component[] = [
  defineComponent({
    ...basicsr,
    name: 'VideoTestDataset',
    options: windowOptions,
    create: (given) => everyWindow(given),
  }),

  defineComponent({
    ...basicsr,
    name: 'VideoTestDUFDataset',
    options: windowOptions
      .extend({
        scale: z.int().positive(),
        datarootLq: z.string().optional(),
        useDufDownsampling: z.boolean().default(false),
      })
      .refine(
        ({ datarootLq, useDufDownsampling }) => useDufDownsampling || datarootLq !== undefined,
        'give dataroot_lq, or set use_duf_downsampling',
      ),
    create: (given) =>
      everyWindow({
        ...given,
        datarootLq: given.useDufDownsampling ? undefined : given.datarootLq,
      }),
  }),

  defineComponent({
    ...basicsr,
    name: 'VideoTestVimeo90KDataset',
    options: windowOptions,

    async create(given) {
      const { numFrame: frames, padding } = given;
      const source = await TestClips.open(given, { pickled: 'clips', mayHaveOnlyCentre: true });

      // Its thousands of clips have one scored frame each, so they get no scores of their own.
      return source.dataset(source.clips.length, (index) => {
        const clip = source.clips[index];
        const window = frameWindow(Math.floor(clip.length / 2), clip.length, { frames, padding });
        return source.read(clip, window, [Math.floor(clip.frames.gt.length / 2)], {
          key: clip.name || 'clip',
        });
      });
    },
  }),

  defineComponent({
    ...basicsr,
    name: 'VideoRecurrentTestDataset',
    options: shared.extend({
      numFrame: z.literal(-1, 'must be -1, since each clip is taken whole').optional(),
      padding: unused,
    }),

    async create(given) {
      const source = await TestClips.open(given);
      return source.dataset(source.clips.length, (index) => {
        const clip = source.clips[index];
        const all = Array.from({ length: clip.length }, (_, frame) => frame);
        return source.read(clip, all, all, {
          key: clip.name || 'clip',
          clip: clip.name || undefined,
        });
      });
    },
  }),
];

/** Benchmark sets often leave a few pixels of ground truth beyond the input. */
function trimmed(gt: PixelArray, img: PixelArray): PixelArray {
  const [, height, width] = gt.shape;
  const scale = Math.max(1, Math.floor(height / img.shape[1]));
  const fits = height % scale === 0 && width % scale === 0;
  return fits ? gt : mapFrames(gt, (frame) => cropToMultiple(frame, scale));
}

async function everyWindow(
  options: Options & Pick<z.output<typeof windowOptions>, 'numFrame' | 'padding'>,
): Promise<Dataset> {
  const { numFrame, padding } = options;
  const source = await TestClips.open(options);
  const frames = indexFrames(source.clips);

  return source.dataset(frames.length, (index) => {
    const { clip, frame } = frames.at(index);
    const window = frameWindow(frame, clip.length, { frames: numFrame, padding });
    const key = posix.join(clip.name, clip.frames.gt[frame].name);
    return source.read(clip, window, [frame], { key, clip: clip.name || undefined });
  });
}
