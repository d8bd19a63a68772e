import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { type Module, withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { Image } from '@limpid/fileio/image';
import { evaluate, hasDetail, scorePatch } from '@limpid/hggt';
import {
  countVotes,
  imageSetAt,
  type Label,
  labelPath,
  LABELS,
  writeLabelFile,
} from '@limpid/hggt/labels';
import { LocNet } from '@limpid/hggt/networks';
import {
  alignedLoss,
  artifactLoss,
  artifactMap,
  changeMap,
  components,
  drawGroundTruths,
  isUseful,
  negativeLoss,
  refineMap,
} from '@limpid/hggt/training';
import { L1Loss } from '@limpid/losses';
import {
  detach,
  indexSelect,
  Random,
  reshape,
  type Tensor,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
} from '@limpid/ops';

import type { Adapter, ArrayAdapter, PlainArray, TableAdapter, TensorAdapter } from '../adapter.js';

const source = 'ChrisDud0257/HGGT';
const registry = new Registry(components);

const image = (x: Tensor): Tensor4D => toChannelsLast(x as Tensor4D);
const constant = (x: Tensor): Tensor4D => image(detach(x));
/** The cases number the labels from 1. */
const labelOf = (code: number): Label => LABELS[code - 1];

function network(type: string): TensorAdapter {
  return {
    source,
    type,
    create({ args }) {
      const config = { type: `hggt.${type}`, ...args };
      const module = withoutInitialisation(() => registry.build('network', config)) as Module;
      return { module, run: ({ x }) => toChannelsFirst(module.call(image(x))) };
    },
  };
}

function loss(
  type: string,
  run: (
    inputs: Record<string, Tensor>,
    args: Record<string, number>,
  ) => Tensor | Record<string, Tensor>,
): TensorAdapter {
  return {
    source,
    type,
    create: ({ args }) => ({ run: (inputs) => run(inputs, args as Record<string, number>) }),
  };
}

const losses = [
  loss('get_refined_artifact_map', ({ gt, output, ema }, { ksize }) =>
    toChannelsFirst(artifactMap({ gt: image(gt), output: image(output), ema: image(ema) }, ksize)),
  ),

  loss('LDL loss', ({ gt, output, ema }, args) => {
    const images = { gt: constant(gt), output: image(output), ema: constant(ema) };
    return { loss: artifactLoss(new L1Loss({ lossWeight: args.loss_weight }), images, args.ksize) };
  }),

  loss('get_overall_map', (inputs, args) => {
    const mapOf = (kind: string, power: number): Tensor4D => {
      const images = image(inputs[kind]);
      const votes = Array<number>(images.shape[0]).fill(args[`${kind}_num`]);
      return changeMap(image(inputs.original), { images, votes }, { window: args.ksize, power });
    };
    const [positive, negative] = [mapOf('positive', args.pow_pos), mapOf('negative', args.pow_neg)];
    return {
      positive_map: toChannelsFirst(positive),
      negative_map: toChannelsFirst(negative),
      refined_map: toChannelsFirst(refineMap(negative, positive)),
    };
  }),

  loss('Ours_PosNegGT_Model.train_net_g', ({ output, gts, labels, votes }, args) => {
    const [count, perSet, ...shape] = gts.shape;
    const [codes, counts] = [labels, votes].map((x) => x.arraySync() as number[][]);
    const draws = codes.map(([, ...versions], sample) => {
      const verdicts = versions.map((code, at) => {
        return { label: labelOf(code), count: counts[sample][at + 1] };
      });
      return drawGroundTruths(verdicts, new Random(sample));
    });

    const all = constant(reshape(gts, [count * perSet, ...shape]));
    const take = (indices: number[]): Tensor4D =>
      indexSelect(
        all,
        0,
        indices.map((index, sample) => sample * perSet + index),
      );
    const [target, negative, rival] = (['target', 'negative', 'rival'] as const).map((role) => ({
      images: take(draws.map((draw) => draw[role].index)),
      votes: draws.map((draw) => draw[role].votes),
    }));
    const [negativeMap, rivalMap] = [negative, rival].map((each) =>
      changeMap(take(draws.map(() => 0)), each, { window: args.ksize }),
    );

    return {
      pixel: new L1Loss({ lossWeight: args.pixel_weight }).call(image(output), target.images),
      negative: negativeLoss(new L1Loss({ lossWeight: args.neg_weight }), image(output), {
        images: negative.images,
        weight: refineMap(negativeMap, rivalMap),
      }),
    };
  }),
];

const adaTarget: TensorAdapter = {
  source,
  type: 'AdaTarget loss',
  create({ args }) {
    const module = new LocNet();
    const distance = registry.build('loss', { type: 'hggt.AdaTargetLoss', ...args });
    return {
      module,
      run: ({ output, target }) => ({
        loss: alignedLoss(distance, module, image(output), constant(target)),
      }),
    };
  },
};

/** Each image of an array that ends in [height, width, 3]. */
function imagesOf({ shape, data }: PlainArray): (Image & { data: Uint8Array })[] {
  const [height, width] = shape.slice(-3);
  const bytes = Uint8Array.from(data);
  const size = height * width * 3;
  return Array.from({ length: bytes.length / size }, (_, index) => {
    const part = bytes.slice(index * size, (index + 1) * size);
    return new Image({ width, height, channels: 3, data: part }) as Image & { data: Uint8Array };
  });
}

const list = (data: number[]): PlainArray => ({ shape: [data.length], data });

const patchScores: ArrayAdapter = {
  source,
  type: 'compute_var',
  compute({ patches }, { args }) {
    const minStd = args.cont_var_thresh as number;
    const minLaplacian = args.freq_var_thresh as number;
    const scores = imagesOf(patches).map((each) =>
      scorePatch(each, { top: 0, left: 0, width: each.width, height: each.height }),
    );
    return {
      std: list(scores.map(({ std }) => std)),
      laplacian_variance: list(scores.map(({ laplacianVariance }) => laplacianVariance)),
      keep: list(scores.map((score) => Number(hasDetail(score, { minStd, minLaplacian })))),
    };
  },
};

/** The case is saved as a user's files would be, and scored from them. */
const multiGt: ArrayAdapter = {
  source,
  type: 'multi-GT PSNR and SSIM',
  async compute({ restored, gts, votes }, { args }) {
    const folder = await mkdtemp(join(tmpdir(), 'limpid-reference-'));
    const truths = imagesOf(gts);
    const outputs: Record<string, PlainArray | number> = {};

    try {
      for (const [index, result] of imagesOf(restored).entries()) {
        const set = imageSetAt(folder, String(index));
        await result.save(join(folder, 'results', `${set.name}_restored.png`));
        await result.save(set.original);
        await Promise.all(set.versions.map((path, at) => truths[4 * index + at].save(path)));

        for (const [voter, person] of ['A', 'B', 'C'].entries()) {
          const labels = set.versions.map((_, at) =>
            labelOf(votes.data[12 * index + 3 * at + voter]),
          );
          const path = labelPath(join(folder, 'labels'), person, set.name);
          await writeLabelFile(path, set, { labels, start: new Date(), end: new Date() });
        }
      }

      for (const ending of ['', '_y']) {
        const options = { cropBorder: args.crop_border as number, yChannel: ending === '_y' };
        const { mean, images } = await evaluate(join(folder, 'results'), folder, options);
        for (const metric of ['psnr', 'ssim'] as const) {
          outputs[metric + ending] = mean[metric]!;
          outputs[`${metric}${ending}_per_image`] = list(images.map((row) => row[metric]!));
        }
      }
      return outputs;
    } finally {
      await rm(folder, { recursive: true });
    }
  },
};

interface VoteRow {
  votes: Label[];
  label: number;
  count: number;
  keptByPosNeg: boolean;
  keptByPos: boolean;
}

const voteTable: TableAdapter<{ rows: VoteRow[] }> = {
  table: 'votes',
  rows: ({ rows }) =>
    rows.map(({ votes, label, count, keptByPosNeg, keptByPos }) => ({
      name: votes.join(', '),
      expected: { label: labelOf(label), count, keptByPosNeg, keptByPos },
      actual() {
        const similar = countVotes(['Similar', 'Similar', 'Similar']);
        const verdicts = [countVotes(votes), similar, similar, similar];
        return {
          ...verdicts[0],
          keptByPosNeg: isUseful(verdicts, 'positive-negative'),
          keptByPos: isUseful(verdicts, 'positive'),
        };
      },
    })),
};

export const hggtAdapters: Adapter[] = [
  ...['RCANNOUP', 'ELAN', 'RRDBPSNet'].map(network),
  ...losses,
  adaTarget,
  patchScores,
  multiGt,
  voteTable,
];
