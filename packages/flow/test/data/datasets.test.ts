import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';

import { writeFlow } from '@limpid/fileio/flow';
import { Image } from '@limpid/fileio/image';
import { Random } from '@limpid/ops/random';
import { describe, expect, test } from 'vitest';

import { type FlowLayout, writeFlowDataset } from '#test-support/flow-datasets';
import { paint } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { registry, warpErrors } from './pairs.js';

const WITH_OCC = [{ type: 'LoadImageFromFile' }, { type: 'LoadAnnotations', with_occ: true }];

async function written(type: FlowLayout, size = {}) {
  const root = await writeFlowDataset(type, scratchFolder(), size);
  const open = (options = {}) => registry.build('dataset', { type, data_root: root, ...options });
  const samples = async (options = {}) => {
    const dataset = await open(options);
    return Promise.all(
      Array.from({ length: dataset.length }, (_, index) => dataset.sample(index, new Random())),
    );
  };
  const keys = async (options = {}) =>
    (await samples({ ...options, pipeline: [] })).map(({ meta }) => meta.key);
  const remove = (name: string) => rmSync(join(root, name), { recursive: true });
  return { root, open, samples, keys, remove };
}

describe.each([
  ['FlyingChairs', 2, 'data/00003_img2.ppm'],
  ['FlyingChairsOcc', 2, 'data/00001_occ2.png'],
  ['ChairsSDHom', 2, 'data/train/flow/00001.pfm'],
  ['FlyingThings3D', 4, 'frames_cleanpass/TRAIN/A/0000/left/0007.png'],
  ['Sintel', 2, 'training/clean/alley_1/frame_0003.png'],
  ['KITTI2012', 2, 'training/colored_0/000000_10.png'],
  ['KITTI2015', 2, 'training/flow_occ/000001_10.png'],
  ['HD1K', 2, 'hd1k_flow_gt/flow_occ/000000_0010.png'],
] as const)('%s', (type, length, file) => {
  test('pairs each two frames with the flow that joins them, and names a file that goes missing', async () => {
    const { samples, open, remove } = await written(type);
    const all = await samples();

    expect(all).toHaveLength(length);
    all.forEach((sample) => expect(warpErrors(sample).high).toBeLessThan(2));

    remove(file);
    await expect(open()).rejects.toThrow(new RegExp(`a file is missing from .*${file}`));
  });

  test('says what it looked for in a folder of something else', async () => {
    const open = (root: string) => registry.build('dataset', { type, data_root: root });
    await expect(open(scratchFolder())).rejects.toThrow(
      `no training pair of ${type}, whose files are named like`,
    );
    await expect(open(join(scratchFolder(), 'absent'))).rejects.toThrow('there is no folder');
  });
});

describe("FlyingChairs' split", () => {
  test('chooses the training or the test pairs', async () => {
    const { keys } = await written('FlyingChairs');
    expect(await keys()).toEqual(['00001', '00003']);
    expect(await keys({ test_mode: true })).toEqual(['00002', '00004']);
  });

  test("goes by a pair's number when the file is the whole set's, however it was saved", async () => {
    const { root, keys, remove } = await written('FlyingChairs');
    ['img1.ppm', 'img2.ppm', 'flow.flo'].forEach((ending) => remove(`data/00001_${ending}`));
    const split_file = join(root, 'whole.txt');
    writeFileSync(split_file, '\uFEFF1\r\n1 \r\n2\r\n1\r\n2\r\n\r\n', 'utf16le');

    expect(await keys({ split_file })).toEqual(['00002', '00004']);
  });

  test.each([
    ['1\n2\n', 'has 2 lines for 4 pairs, and none for pair 00003'],
    ['1\n2\nval\n1\n', /line 3 of .* must be 1 for training or 2 for test, not "val"/],
    [undefined, 'Set split_file to FlyingChairs_train_val.txt'],
  ])('of %j is refused', async (text, message) => {
    const { root, open } = await written('FlyingChairs');
    const split_file = join(root, 'other.txt');
    if (text) {
      writeFileSync(split_file, text);
    }
    await expect(open({ split_file })).rejects.toThrow(message);
  });
});

test('FlyingChairsOcc has flow and occlusion both ways', async () => {
  const [sample] = await (await written('FlyingChairsOcc')).samples({ pipeline: WITH_OCC });

  expect(warpErrors(sample, { backward: true }).high).toBeLessThan(2);
  expect([...sample.arrays.occ_bw_gt.data.subarray(4, 8)]).toEqual([1, 1, 0, 0]);
});

test('FlyingThings3D takes its split, pass, cameras and directions from the options', async () => {
  const { root, samples, keys } = await written('FlyingThings3D', { pairs: 1 });
  const options = {
    test_mode: true,
    pass_style: 'final',
    scene: 'right',
    direction: 'bidirection',
  };
  const [sample, ...others] = await samples(options);

  expect(others).toEqual([]);
  expect(
    ['img1', 'flow_bw'].map((role) => relative(root, sample.meta[`${role}_path`] as string)),
  ).toEqual([
    'frames_finalpass/TEST/A/0000/right/0006.png',
    'optical_flow/TEST/A/0000/into_past/right/OpticalFlowIntoPast_0007_R.pfm',
  ]);
  expect(await keys({ scene: ['left', 'right'], direction: 'backward' })).toEqual([
    'A/0000/left/0007_backward',
    'A/0000/right/0007_backward',
  ]);
});

test('FlyingThings3DSubset goes both ways on both cameras, and notes the pairs that it leaves out', async () => {
  const { samples, open, remove } = await written('FlyingThings3DSubset');
  const all = await samples({ pipeline: WITH_OCC });
  expect(all).toHaveLength(8);
  all.forEach((sample) => expect(warpErrors(sample).high).toBeLessThan(2));

  remove('train/flow/left/into_past/0000002.flo');
  const { length, notes } = await open({ direction: 'bidirection', scene: null });
  expect(length).toBe(3);
  expect(notes).toEqual([expect.stringMatching(/Left out 1 of 4 pairs.*left\/into_past\/0000002/)]);
});

test('Sintel chooses scenes, never pairs across them, and needs occlusions only when asked', async () => {
  const { open, keys, samples, remove } = await written('Sintel', {
    pairs: 1,
    scenes: ['alley_1', 'cave_2'],
  });
  expect((await open({ pass_style: 'final' })).name).toBe('Sintel final');
  expect(await keys({ scene: 'cave_2' })).toEqual(['cave_2/frame_0001']);
  await expect(open({ scene: ['cave_3'] })).rejects.toThrow(
    'no scene cave_3. Did you mean "cave_2"?',
  );

  remove('training/occlusions');
  expect(await keys()).toEqual(['alley_1/frame_0001', 'cave_2/frame_0001']);
  await expect(samples({ pipeline: WITH_OCC })).rejects.toThrow('no occlusion file');
});

describe('loading', () => {
  test("KITTI's mask comes with its flow, and stray files are passed over", async () => {
    const { root, samples } = await written('KITTI2015', { pairs: 1 });
    copyFileSync(
      join(root, 'training/image_2/000000_10.png'),
      join(root, 'training/image_2/._000001_10.png'),
    );
    const [{ arrays }] = await samples();

    expect([...arrays.valid.data.subarray(0, 4)]).toEqual([0, 1, 1, 0]);
  });

  test('a grey frame of 16 bits gets three channels of 8, or keeps its depth as floats', async () => {
    const { root, samples } = await written('KITTI2015', { pairs: 1 });
    await new Image(paint(24, 16, 1, () => 1000, Uint16Array)).save(
      join(root, 'training/image_2/000000_10.png'),
    );
    const first = async (options = {}) =>
      (await samples({ pipeline: [{ type: 'LoadImageFromFile', ...options }] }))[0].arrays.img1;

    expect([...(await first()).data.subarray(0, 3)]).toEqual([4, 4, 4]);
    expect((await first({ color_type: 'unchanged', to_float32: true })).data[2]).toBeCloseTo(
      1000 / 65535,
      6,
    );
  });

  test('flow of another size than its frames is named', async () => {
    const { root, samples } = await written('ChairsSDHom', { pairs: 1 });
    await writeFlow(join(root, 'data/train/flow/00000.pfm'), {
      width: 1,
      height: 1,
      data: new Float32Array(2),
    });

    await expect(samples()).rejects.toThrow('on 00000: img1 is 24×16, but flow_gt is 1×1');
  });
});
