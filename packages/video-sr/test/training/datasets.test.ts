import { copyFileSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { framesOf, stackFrames, toFloat } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { buildPainter, components as data, openDataset } from '@limpid/engine/data';
import { dump } from '@limpid/fileio/serialization';
import { createLmdb } from '@limpid/fileio/storage';
import { Random, tensor, useBackend } from '@limpid/ops';
import { blurKernel, filter2d, unsharpMask } from '@limpid/sr/training';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { parseClipList } from '../../src/training/datasets/clip-list-file.js';
import { drawRun } from '../../src/training/datasets/frame-runs.js';
import { components } from '../../src/training/index.js';
import { blur, sharpen } from '../../src/training/real-basic-vsr/filters.js';
import { numbered, placesOf, writeClips } from './clip-folders.js';

const registry = new Registry([...data, ...components]);
const open = async (config) => openDataset(config, { registry });
const paired = (type, { gt, lq }, more = {}) =>
  open({ type, dataroot_gt: gt, dataroot_lq: lq, scale: 2, ...more });
const samplesOf = (dataset, seed = 0) =>
  Promise.all(numbered(dataset.length).map((_, at) => dataset.sample(at, new Random(seed, at))));
const framesIn = ({ arrays }) => [placesOf(arrays.img), placesOf(arrays.gt)];

const WINDOWS = { num_frame: 3, gt_size: 4 };
const VIMEO = { '00001/0001': numbered(7, (index) => `im${index + 1}`) };

describe('a list of clips', () => {
  it('is read in each project’s form', () => {
    const lines = ['000 100 (720,1280,3)', ' 00001\\0002 ', '', 'take 2 41', 'a/7.png (7, 1, 3) 1'];
    expect([...parseClipList([...lines, './a/8.PNG', 'b/'].join('\n'))]).toEqual([
      ['000', { length: 100 }],
      ['00001/0002', {}],
      ['take 2', { length: 41 }],
      ['a', { frames: ['7', '8'] }],
      ['b', {}],
    ]);
  });

  it('gives back any names that were written with their lengths', () => {
    const name = fc.stringMatching(/^\w([\w é-]*\w)?(\/\w+)?$/);
    const clips = fc.uniqueArray(fc.tuple(name, fc.nat()), { selector: ([each]) => each });
    fc.assert(
      fc.property(clips, fc.constantFrom('', ' (4,4,3)', '\t(4, 4, 3) '), (given, shape) => {
        const text = given.map(([each, length]) => `${each} ${length}${shape}\n`).join('');
        expect([...parseClipList(text)]).toEqual(given.map(([each, length]) => [each, { length }]));
      }),
    );
  });
});

it('a run stays in its clip, and is evenly spaced wherever it has room', () => {
  const size = fc.integer({ min: 1, max: 12 });
  const first = fc.option(fc.integer({ min: -9, max: 20 }), { nil: undefined });
  fc.assert(
    fc.property(size, size, size, first, (length, count, interval, start) => {
      const frames = drawRun(length, { count, interval, first: start }, new Random(length));
      const steps = frames.slice(1).map((frame, index) => frame - frames[index]);
      const hasRoom = (count - 1) * interval < length;

      expect(frames).toHaveLength(count);
      expect(frames.every((frame) => frame >= 0 && frame < length)).toBe(true);
      expect(steps.every((step) => (hasRoom ? step === interval : step <= interval))).toBe(true);
    }),
  );
});

describe("BasicSR's training sets", () => {
  it('take windows in natural order, with one crop and turn for every frame', async () => {
    const folders = await writeClips({ a: numbered(11) });
    const dataset = await paired('REDSDataset', folders, {
      ...WINDOWS,
      use_hflip: true,
      use_rot: true,
    });
    const samples = await samplesOf(dataset);

    expect(samples.slice(1, 10).map(framesIn)).toEqual(
      [1, 2, 3, 4, 5, 6, 7, 8, 9].map((frame) => [[frame - 1, frame, frame + 1], [frame]]),
    );
    const corners = samples.map(({ arrays: { img, gt } }) => [
      ...new Set([...framesOf(img), ...framesOf(gt)].map((each) => each.data.slice(1, 3).join())),
    ]);
    expect(corners.every(({ length }) => length === 1)).toBe(true);
    expect(new Set(corners.flat()).size).toBeGreaterThan(4);
  });

  it('draw intervals and directions, and put the target first in border mode', async () => {
    const options = { ...WINDOWS, interval_list: [1, 2], random_reverse: true, border_mode: true };
    const dataset = await paired('REDSDataset', await writeClips({ a: numbered(9) }), options);
    const draws = [...(await samplesOf(dataset)), ...(await samplesOf(dataset, 1))].map(framesIn);

    expect(new Set(draws.map(([[a, b]]) => b - a))).toEqual(new Set([1, 2, -1, -2]));
    expect(draws.every(([[first], [target]]) => first === target)).toBe(true);
  });

  it('play a short clip forwards and backwards, and say so', async () => {
    const folders = await writeClips({ a: numbered(3) });
    const dataset = await paired('REDSRecurrentDataset', folders, { num_frame: 6, gt_size: 4 });
    const run = [0, 1, 2, 1, 0, 1];

    expect(framesIn((await samplesOf(dataset))[0])).toEqual([run, run]);
    expect(dataset.notes).toEqual([expect.stringContaining('a (3 frames)')]);
  });

  it.each([
    [{}, ['011', '012', '240']],
    [{ val_partition: 'REDS4' }, ['012', '240']],
    [{ val_partition: 'official' }, ['011', '012']],
    [{ val_partition: 'official', test_mode: true }, ['240']],
  ])('with %j take the clips %j', async (split, clips) => {
    const folders = await writeClips({ '011': ['0'], '012': ['0'], 240: ['0'] });
    const dataset = await paired('REDSRecurrentDataset', folders, { ...WINDOWS, ...split });
    expect((await samplesOf(dataset)).map(({ meta }) => meta.key)).toEqual(
      clips.map((clip) => `${clip}/0`),
    );
  });

  it.each(['basicsr', 'edvr'] as const)(
    "read Vimeo-90K from LMDBs of %s's layout, with only the middle ground truth",
    async (layout) => {
      const folders = await writeClips(VIMEO);
      const clip = join(folders.gt, '00001', '0001');
      const options = { num_frame: 5, gt_size: 4 };
      const [expected] = await samplesOf(await paired('Vimeo90KDataset', folders, options));

      readdirSync(clip).forEach((name) => name === 'im4.png' || rmSync(join(clip, name)));
      const [gt, lq] = [`${folders.gt}.lmdb`, `${folders.lq}.lmdb`];
      await createLmdb(folders.gt, gt, { layout, dataFormat: 1 });
      await createLmdb(folders.lq, lq, { layout, dataFormat: 1 });
      const list = join(folders.root, 'list.txt');
      writeFileSync(list, '00001/0001 7 (8,8,3)\r\n');
      const packed = await paired(
        'Vimeo90KDataset',
        { gt, lq },
        { ...options, meta_info_file: list },
      );

      expect(framesIn(expected)).toEqual([[1, 2, 3, 4, 5], [3]]);
      expect((await samplesOf(packed)).map(({ arrays }) => arrays)).toEqual([expected.arrays]);
    },
  );

  it("mirror Vimeo-90K's clips", async () => {
    const options = { num_frame: -1, gt_size: 4, flip_sequence: true };
    const dataset = await paired('Vimeo90KRecurrentDataset', await writeClips(VIMEO), options);
    const run = [0, 1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1, 0];
    expect((await samplesOf(dataset)).map(framesIn)).toEqual([[run, run]]);
  });

  it("take their frames from either form of EDVR's pickled keys", async () => {
    const folders = await writeClips({ a_b: numbered(4), c: numbered(3) });
    const file = join(folders.root, 'keys.pkl');
    for (const keys of [['a_b_3'], { name: 'mine', keys: ['a_b_3'] }]) {
      await dump(keys, file);
      const dataset = await paired('REDSDataset', folders, { ...WINDOWS, meta_info_file: file });
      expect((await samplesOf(dataset)).map(framesIn)).toEqual([[[1, 2, 3], [2]]]);
    }
  });

  it('name what is wrong with the files', async () => {
    const folders = await writeClips({ '000': numbered(2), '011': numbered(2) });
    const list = join(folders.root, 'list.txt');
    const reds = (more = {}) => paired('REDSDataset', folders, { ...WINDOWS, ...more });
    const verify = async (more) => (await reds(more)).verify();

    await expect(verify({ scale: 4 })).rejects.toThrow(/not 4 times the input: .*1\.png/);
    await expect(verify({ gt_size: 10 })).rejects.toThrow('gt_size is 10, which is too large');
    await expect(reds({ num_frame: 4 })).rejects.toThrow('odd number');
    await expect(reds({ val_partition: 'REDS4' })).rejects.toThrow('REDS4 leaves none');
    writeFileSync(list, '000 100\n');
    expect((await reds({ meta_info_file: list })).notes[0]).toContain('another length for 000 (2');
    writeFileSync(list, '000\n007\n');
    await expect(reds({ meta_info_file: list })).rejects.toThrow(/lacks 1 clip of .*list.txt: 007/);

    copyFileSync(join(folders.lq, '011', '2.png'), join(folders.lq, '011', '2.jpg'));
    await expect(reds()).rejects.toThrow('are the same frame');
    renameSync(join(folders.lq, '011', '2.jpg'), join(folders.lq, '011', '3.png'));
    await expect(reds()).rejects.toThrow('different numbers of frames for 011 (2 and 3)');
    rmSync(join(folders.lq, '011', '2.png'));
    await expect(reds()).rejects.toThrow(/3\.png would pair with .*2\.png/);
    rmSync(join(folders.gt, '011', '2.png'));
    await expect(paired('Vimeo90KDataset', folders, WINDOWS)).rejects.toThrow(
      /1\.png would pair with .*3\.png/,
    );
    rmSync(join(folders.lq, '011'), { recursive: true });
    await expect(reds()).rejects.toThrow(/lq lacks 1 clip of .*gt: 011/);
  });
});

describe("BasicSR's test sets", () => {
  it('give a padded window for every frame, and pair frames by their order', async () => {
    const folders = await writeClips({ a: numbered(3), b: ['x'] });
    renameSync(join(folders.lq, 'b', 'x.png'), join(folders.lq, 'b', 'lr_01.png'));
    const samples = await samplesOf(await paired('VideoTestDataset', folders, { num_frame: 3 }));

    expect(
      samples.map((sample) => [sample.meta.key, sample.meta.clip, ...framesIn(sample)]),
    ).toEqual([
      ['a/1', 'a', [2, 0, 1], [0]],
      ['a/2', 'a', [0, 1, 2], [1]],
      ['a/3', 'a', [1, 2, 0], [2]],
      ['b/x', 'b', [0, 0, 0], [0]],
    ]);
  });

  it('give a whole clip, even where the root holds its frames, and draw it as a strip', async () => {
    const folders = await writeClips({ '': numbered(3) });
    const [sample] = await samplesOf(await paired('VideoRecurrentTestDataset', folders));
    const { img } = buildPainter(registry)(sample);

    expect(framesIn(sample)).toEqual([
      [0, 1, 2],
      [0, 1, 2],
    ]);
    expect(img.shape).toEqual([4, 12, 3]);
    expect([...img.data.subarray(3 * (12 + 9), 3 * (12 + 10))]).toEqual([20, 10, 10]);
  });

  it("make DUF's inputs from the ground truth alone", async () => {
    const { gt } = await writeClips({ a: numbered(2) }, { scale: 3, side: 3 });
    const options = { num_frame: 3, padding: 'replicate', use_duf_downsampling: true };
    const [{ arrays }] = await samplesOf(await paired('VideoTestDUFDataset', { gt }, options));

    expect([arrays.img.shape, arrays.gt.shape]).toEqual([
      [3, 4, 4, 3],
      [1, 8, 8, 3],
    ]);
    expect(framesOf(arrays.img).map((frame) => Math.round(255 * frame.data[0]))).toEqual([
      0, 0, 10,
    ]);
  });
});

describe('BasicFramesDataset', () => {
  const LOAD = ['img', 'gt'].map((key) => ({ type: 'LoadImageFromFile', key }));
  const SEGMENT = { type: 'GenerateSegmentIndices', interval_list: [1] };
  const frames = async (clips, options, before, after = []) =>
    samplesOf(
      await open({
        type: 'BasicFramesDataset',
        data_root: (await writeClips(clips)).root,
        data_prefix: { img: 'lq', gt: 'gt' },
        pipeline: [...before, ...LOAD, ...after],
        ...options,
      }),
    );

  it('takes whole clips where a recipe states one length twice', async () => {
    const options = { num_input_frames: 3, fixed_seq_len: 3 };
    const samples = await frames({ a: numbered(2), b: numbered(4) }, options, [SEGMENT]);
    expect(samples.map(({ arrays }) => placesOf(arrays.gt))).toEqual([
      [0, 1],
      [0, 1, 2],
    ]);
    expect(samples[1].meta).toMatchObject({ clip: 'b', frame_names: ['1', '2', '3'] });
  });

  it('takes a segment, and reverses files or pixels', async () => {
    const reverse = (keys) => ({ type: 'TemporalReverse', keys, reverse_ratio: 1 });
    const before = [{ ...SEGMENT, interval_list: [2] }, reverse('img_path')];
    const [sample] = await frames({ a: numbered(5) }, { num_input_frames: 3 }, before, [
      reverse('gt'),
    ]);
    expect(framesIn(sample)).toEqual([
      [4, 2, 0],
      [4, 2, 0],
    ]);
    expect(sample.meta.frame_names).toEqual(['5', '3', '1']);
  });

  it.each([
    [{ type: 'GenerateFrameIndices', frames_per_clip: 99 }, [[0, 1, 2], [1]]],
    [{ type: 'GenerateFrameIndiceswithPadding', padding: 'replicate' }, [[1, 2, 2], [2]]],
  ])('takes the window of the last frame by %j', async (step, expected) => {
    const samples = await frames({ a: numbered(3) }, { depth: 2, num_input_frames: 3 }, [step]);
    expect(framesIn(samples[2])).toEqual(expected);
    await expect(frames({ a: ['1'] }, {}, [step])).rejects.toThrow('a depth of one more');
  });

  it('loads the frames that are listed, and mirrors them', async () => {
    const options = (gt) => ({ depth: 2, load_frames_list: { img: ['im3.png', 'im5.png'], gt } });
    const mirror = [{ type: 'MirrorSequence', keys: ['img'] }];
    const samples = await frames(VIMEO, options(['im4.png']), [], mirror);

    expect(samples.map(framesIn)).toEqual([[[2, 4, 4, 2], [3]]]);
    await expect(frames(VIMEO, options(['im8.png']), [])).rejects.toThrow('names im8.png, but');
  });
});

describe("RealBasicVSR's degradations", () => {
  const random = new Random('degradations');
  const picture = { shape: [9, 14, 3], data: new Float32Array(378).map(() => random.uniform()) };
  const grey = { shape: [32, 32, 3], data: new Float32Array(3072).fill(0.5) };
  const apply = async (config, img, seed = 0) => {
    const transform = registry.build('transform', { keys: 'img', ...config });
    return (await transform({ arrays: { img }, meta: {} }, new Random(seed))).arrays.img;
  };
  const distance = (a, b) =>
    Math.sqrt(a.reduce((sum, x, i) => sum + (x - b[i]) ** 2, 0) / a.length);

  it("blur and sharpen as the tensor filters do, which match BasicSR's", async () => {
    await useBackend();
    const image = tensor(picture.data, [1, 9, 14, 3]);
    const kernel = blurKernel({ side: 7, profile: 'gaussian', sigmaX: 2, sigmaY: 0.5, angle: 0.6 });
    const blurred = filter2d(image, tensor(kernel.data, [1, 7, 7]));
    const sharp = sharpen(picture, { kernelSize: 5, sigma: 0, weight: 0.5, threshold: 40 });
    const expected = unsharpMask(image, { radius: 5, threshold: 40 });

    expect(distance(blur(picture, kernel).data, await blurred.data())).toBeLessThan(1e-6);
    expect(distance(sharp.data, await expected.data())).toBeLessThan(1e-6);
  });

  it.each([
    [{ noise_type: ['gaussian'], gaussian_sigma: 12 }, 12],
    // One distinct level makes one photon a level, so 128 of them vary by their square root.
    [{ noise_type: ['poisson'], poisson_scale: 2 }, 2 * Math.sqrt(128)],
  ])('add %j with its deviation', async (params, deviation) => {
    const noisy = await apply(
      { type: 'RandomNoise', params: { noise_prob: [1], ...params } },
      grey,
    );
    expect((255 * distance(noisy.data, grey.data)) / deviation).toBeCloseTo(1, 1);
  });

  it('drift by no more than their step', async () => {
    const params = {
      noise_type: ['gaussian'],
      noise_prob: [1],
      gaussian_sigma: [5, 50],
      gaussian_sigma_step: 5,
      gaussian_gray_noise_prob: 1,
    };
    const noisy = await apply({ type: 'RandomNoise', params }, stackFrames(Array(12).fill(grey)));
    const sigmas = framesOf(noisy).map((frame) => 255 * distance(frame.data, grey.data));
    const steps = sigmas.slice(1).map((sigma, index) => Math.abs(sigma - sigmas[index]));

    expect(noisy.data[0]).toBe(noisy.data[2]);
    expect(Math.max(...steps)).toBeGreaterThan(2.5);
    expect(Math.max(...steps)).toBeLessThan(8);
  });

  it.each(['h264', 'mpeg4'])('lose more to %s at fewer bits, alike each time', async (codec) => {
    const textures = numbered(24).map(() => {
      const levels = new Float32Array(31 * 33).map(() => random.uniform(0.3, 0.7));
      return {
        shape: [31, 33, 3],
        data: new Float32Array(3069).map((_, i) => levels[(i / 3) | 0]),
      };
    });
    const clip = stackFrames(textures);
    const at = (bitrate) =>
      apply(
        { type: 'RandomVideoCompression', params: { codec: [codec], codec_prob: [1], bitrate } },
        clip,
      );
    const [rich, poor] = [await at(100_000), await at(1000)];

    expect(poor.shape).toEqual(clip.shape);
    expect(distance(toFloat(poor).data, clip.data)).toBeGreaterThan(
      distance(toFloat(rich).data, clip.data),
    );
    expect(distance(toFloat(rich).data, clip.data)).toBeLessThan(0.1);
    expect(await at(1000)).toEqual(poor);
  });

  it('shuffle groups, and keep the order within one', async () => {
    const to = (side) => ({
      type: 'RandomResize',
      params: { target_size: [side, side], resize_opt: ['area'], resize_prob: [1] },
    });
    const config = { type: 'DegradationsWithShuffle', degradations: [to(2), [to(3), to(4)]] };
    const results = await Promise.all(numbered(12).map((_, seed) => apply(config, picture, seed)));
    expect(new Set(results.map(({ shape }) => shape[0]))).toEqual(new Set([2, 4]));
  });
});
