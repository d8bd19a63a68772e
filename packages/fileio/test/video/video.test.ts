import { spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';

import fc from 'fast-check';
import { beforeEach, describe, expect, test } from 'vitest';

import { noise } from '#test-support/images';
import { mutationsOf } from '#test-support/mutations';
import { ROOT } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { LimpidError } from '../../src/base/index.js';
import { Image } from '../../src/image/index.js';
import {
  createVideoWriter,
  openVideo,
  parseFrameRate,
  parseTime,
  type VideoWriterOptions,
} from '../../src/video/index.js';
import { Journal } from '../../src/video/journal.js';
import { readSubtitle, writeSubtitle } from '../../src/video/subtitle-text.js';
import { toFraction } from '../../src/video/time.js';
import { copyVideo, countTo, framesOf, numbered, numberOf, writeNumbered } from './clips.js';

const FIXTURES = join(import.meta.dirname, 'fixtures');

let folder: string;
const at = (...names: string[]): string => join(folder, ...names);
const numbersIn = async (name: string) => (await framesOf(at(name))).map(numberOf);
beforeEach(() => {
  folder = scratchFolder();
});

/** Writes some frames, and stops as Ctrl-C does. */
async function interrupt(
  name: string,
  count: number,
  options: VideoWriterOptions = {},
): Promise<void> {
  const writer = await createVideoWriter(at(name), { threads: 1, resume: 'job', ...options });
  for (const index of countTo(count, writer.kept)) {
    await writer.write({ image: numbered(index) });
  }
  await writer.close();
}

const partial = (): string => at(readdirSync(folder).find((name) => name.endsWith('.partial'))!);

describe('times and rates', () => {
  test('are read as people write them', () => {
    expect(['90', ' 1:30.5', '1:02:03', '.5', '100:00'].map(parseTime)).toEqual([
      90, 90.5, 3723, 0.5, 6000,
    ]);
    expect(['25', '12.5', '29.97', '23.976', '60000/2002'].map(parseFrameRate)).toEqual(
      [
        [25, 1],
        [25, 2],
        [30000, 1001],
        [24000, 1001],
        [30000, 1001],
      ].map(([num, den]) => ({ num, den })),
    );
    for (const text of ['', '-1', '1:60', '1:2:3:4', '1e3', '5s']) {
      expect(() => parseTime(text)).toThrow('is not a time');
    }
    for (const text of ['', '0', '30/0', '-5', '1001']) {
      expect(() => parseFrameRate(text)).toThrow('frame rate');
    }
  });

  test('a fraction is found again from its value', () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 240_000 }),
        fc.integer({ min: 1, max: 10_000 }),
        (num, den) => {
          const found = toFraction(num / den);
          expect(found.num * den).toBe(num * found.den);
        },
      ),
    );
  });
});

describe('subtitles', () => {
  test.each([
    [
      'ass',
      '3,0,Default,,0,0,0,,{\\i1}Well,{\\i0} yes\\Nno{\\p1}m 0 0 l 5 5{\\p0}',
      'Well, yes\nno',
    ],
    ['subrip', '<font color="red">1 < 2</font>\r\n<i>ok</i>', '1 < 2\nok'],
    ['webvtt', '<v Ann>Tom &amp;lt; Jerry', 'Tom &lt; Jerry'],
    ['mov_text', '\0\x02Hi\0\0\0\x08styl', 'Hi'],
  ])('%s gives its words', (codec, packet, words) => {
    expect(readSubtitle(codec, Buffer.from(packet))).toBe(words);
  });

  test('any words survive being rewritten', () => {
    fc.assert(
      fc.property(
        fc.constantFrom('mov_text', 'webvtt'),
        fc.string({ unit: 'grapheme' }),
        (codec, text) => {
          expect(readSubtitle(codec, writeSubtitle(codec, text))).toBe(text.trim());
        },
      ),
    );
  });
});

describe('a folder of frames', () => {
  async function save(...names: string[]): Promise<void> {
    await Promise.all(names.map((name, index) => numbered(index).save(at('in', name))));
  }

  test('is read in natural order, timed by its rate, and keeps its names', async () => {
    await save('f1.png', 'f2.PNG', 'f010.bmp', 'f11.png', 'sub/f3.png', '._f1.png');
    writeFileSync(at('in', 'notes.txt'), '');
    const frames = await framesOf(await openVideo(at('in'), { frameRate: 10, start: 0.1 }));
    expect(frames.map((frame) => [numberOf(frame), frame.time])).toEqual([
      [1, 0.1],
      [2, 0.2],
      [3, 0.3],
    ]);

    await copyVideo(at('in'), at('out'));
    expect(readdirSync(at('out')).sort()).toEqual(['f010.png', 'f1.png', 'f11.png', 'f2.png']);
    expect(readdirSync(folder).sort()).toEqual(['in', 'out']);
  });

  test('reports a broken frame, which skipping does not count', async () => {
    await save('1.png', '2.png', '3.png', '4.png');
    writeFileSync(at('in', '2.png'), 'broken');
    const source = await openVideo(at('in'));

    expect((await framesOf(source, 2)).map(numberOf)).toEqual([3]);
    expect(source.damage?.message).toMatch(/^3 of the 4 frames .*2\.png/);
  });

  test('needs frames of one size, each once', async () => {
    mkdirSync(at('in'));
    await expect(openVideo(at('in'))).rejects.toThrow('there is no image in');
    await save('1.png');
    await numbered(0, 8, 8).save(at('in', '2.png'));
    await expect(openVideo(at('in'))).rejects.toThrow('1.png is 32 × 16 and 2.png is 8 × 8');
    await save('2.jpg');
    await expect(openVideo(at('in'))).rejects.toThrow('one frame twice, as 2.jpg and 2.png');
  });

  test('is replaced only when asked, without its other files or old last frames', async () => {
    await writeNumbered(at('out'), 4);
    await numbered(9).save(at('out', 'poster.png'));
    await expect(writeNumbered(at('out'), 2)).rejects.toThrow('already holds images');
    await expect(copyVideo(at('out'), at('out'), { overwrite: true })).rejects.toThrow(
      "the input's frames",
    );

    await writeNumbered(at('out'), 2, { overwrite: true });
    expect(readdirSync(at('out')).sort()).toEqual(['00000000.png', '00000001.png', 'poster.png']);
  });

  test('needs no node-av, and a video file says to install it', () => {
    cpSync(join(ROOT, 'packages', 'fileio', 'dist'), at('dist'), {
      recursive: true,
      filter: (path) => !/\.(map|ts)$/.test(path),
    });
    writeFileSync(at('package.json'), '{ "type": "module" }');
    mkdirSync(at('node_modules'));
    for (const name of ['crc-32', 'fastest-levenshtein']) {
      symlinkSync(join(ROOT, 'node_modules', name), at('node_modules', name), 'junction');
    }
    const script = `
      import { createVideoWriter, openVideo } from './dist/video/index.js';
      const writer = await createVideoWriter('in', { format: 'ppm' });
      await writer.write({ image: { width: 1, height: 1, channels: 3, data: new Uint8Array(3) } });
      await writer.finish();
      const source = await openVideo('in');
      await createVideoWriter('out.mp4', { source }).catch(({ message }) => console.log(message));`;
    const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
      cwd: folder,
      encoding: 'utf8',
    });
    expect(stdout).toBe('writing out.mp4 needs the package node-av. Run "npm install node-av".\n');
  });
});

describe('a video file', () => {
  test.each([8, 16])(
    'of ffv1 gives back its %i-bit frames and uneven times exactly',
    async (depth) => {
      const { data, ...shape } = noise(7, 5, 3);
      const image = new Image({
        ...shape,
        data: depth === 8 ? data : Uint16Array.from(data, (value, index) => value * 256 + index),
      });
      const writer = await createVideoWriter(at('12:30 %d.mkv'), { codec: 'ffv1' });
      for (const time of [0, 0.013, 0.5]) {
        await writer.write({ image, time });
      }
      await writer.finish();

      const frames = await framesOf(at('12:30 %d.mkv'));
      expect(frames.map(({ time, duration }) => [time, duration])).toEqual([
        [0, 0.013],
        [0.013, 0.487],
        [0.5, 0.04],
      ]);
      expect([...frames[2].image.data]).toEqual([...image.data]);
    },
  );

  test('may be one frame of grey and alpha, which lies over white', async () => {
    const writer = await createVideoWriter(at('out.mp4'));
    await writer.write({
      image: { width: 2, height: 2, channels: 2, data: Uint8Array.of(0, 51, 0, 51, 0, 51, 0, 51) },
    });
    expect((await writer.finish()).notes).toEqual([expect.stringContaining('over white')]);
    const frames = await framesOf(at('out.mp4'));
    expect(frames.map(({ image }) => Math.abs(image.data[0] - 204) <= 1)).toEqual([true]);
  });

  test('gives a range, skips, and stops on a signal', async () => {
    await writeNumbered(at('in.mp4'), 20, { frameRate: 30 });
    const source = await openVideo(at('in.mp4'), { start: 0.1, end: 0.3 });
    expect(source.info).toMatchObject({ width: 32, height: 16, depth: 8, frameCount: 6 });
    expect((await framesOf(source, 2)).map(numberOf)).toEqual([5, 6, 7, 8]);
    await expect(openVideo(at('in.mp4'), { start: 5 })).rejects.toThrow(
      'has no frame from 5 s on. It lasts 0.667 s.',
    );

    const controller = new AbortController();
    const frames = source.frames({ signal: controller.signal });
    await frames.next();
    controller.abort();
    await expect(frames.next()).rejects.toMatchObject({ name: 'AbortError' });
  });

  test('that is cut short keeps its frames, and says so', async () => {
    await writeNumbered(at('in.mkv'), 20, { codec: 'ffv1' });
    const bytes = readFileSync(at('in.mkv'));
    writeFileSync(at('in.mkv'), bytes.subarray(0, bytes.length * 0.7));
    const { source, frames } = await copyVideo(at('in.mkv'), at('out.mp4'));

    expect(frames).toBeGreaterThan(5);
    expect(await numbersIn('out.mp4')).toEqual(countTo(frames));
    expect(source.damage).toMatchObject({ framesRead: frames, framesExpected: 20 });
  });

  test.each([
    ['a.mp4', '', 'it is empty'],
    ['a.mp4', '<!DOCTYPE html><html></html>', 'it is a web page'],
    ['a.mp4', '\0\0\0\x10ftypisom\0\0\0\0\0\0\x10\0mdat', 'its index (the moov box) is missing'],
    ['a.txt', 'Plain words. '.repeat(200), 'it is not a video'],
    ['a.srt', '1\n00:00:01,000 --> 00:00:02,000\nHello\n', 'a.srt has no video stream'],
  ])('%s that is no video is refused by name (%#)', async (name, content, message) => {
    writeFileSync(at(name), content, 'latin1');
    await expect(openVideo(at(name))).rejects.toThrow(message);
  });

  test('with any bytes changed gives frames or a LimpidError', async () => {
    await writeNumbered(at('in.mp4'), 5);
    await writeNumbered(at('in.mkv'), 5);
    const mutations = ['in.mp4', 'in.mkv'].map((name) => mutationsOf(readFileSync(at(name))));
    await fc.assert(
      fc.asyncProperty(fc.oneof(...mutations), async (bytes) => {
        writeFileSync(at('changed'), bytes);
        await framesOf(at('changed')).then(
          (frames) => expect(frames.length).toBeGreaterThan(0),
          (error: unknown) => expect(error).toBeInstanceOf(LimpidError),
        );
      }),
      { numRuns: 40 },
    );
  });

  test.each([
    ['out.webm', { codec: 'h264' }, 'cannot hold h264. Use vp9, av1'],
    ['out.mp4', { codec: 'x264' }, 'Did you mean "h264"?'],
    ['out.mkv', { codec: 'ffv1', quality: 50 }, 'ffv1 has no quality setting'],
    ['out.mp4', { quality: 0 }, 'from 1 to 100, not 0'],
    ['out.mp4', { slowdown: NaN }, 'slowdown must be from'],
    ['out.mp4', { format: 'png' }, 'an image format is for a folder'],
    ['out.gif', {}, "a video's name must end in .mp4"],
    ['out', { codec: 'h264' }, 'which has no codec'],
    ['out', { quality: 50 }, 'png has no quality setting'],
    ['taken.mp4', {}, 'taken.mp4 exists'],
    ['taken.mp4/out.mp4', {}, 'cannot write'],
  ])('%s with %o is refused before any frame', async (name, options, message) => {
    writeFileSync(at('taken.mp4'), 'mine');
    await expect(createVideoWriter(at(name), options as VideoWriterOptions)).rejects.toThrow(
      message,
    );
    expect(readdirSync(folder)).toEqual(['taken.mp4']);
  });

  test('refuses frames out of order or of another size, and closing leaves the old file', async () => {
    writeFileSync(at('out.mp4'), 'old');
    const writer = await createVideoWriter(at('out.mp4'), { overwrite: true });
    await expect(writer.finish()).rejects.toThrow('it was given no frame');
    await writer.write({ image: numbered(0), time: 1 });
    await expect(writer.write({ image: numbered(1), time: 1 })).rejects.toThrow(
      'not after the last one',
    );
    await expect(writer.write({ image: numbered(1, 8, 8), time: 2 })).rejects.toThrow(
      'frame 1 is 8 × 8',
    );
    await writer.close();

    expect(readdirSync(folder)).toEqual(['out.mp4']);
    expect(readFileSync(at('out.mp4'), 'utf8')).toBe('old');
  });
});

describe('resuming', () => {
  test.each([
    ['out.mp4', 'h264'],
    ['out.mp4', 'h265'],
    ['out.webm', 'vp9'],
    ['out.mkv', 'av1'],
    ['out', undefined],
  ] as const)('%s in %s carries on after each stop', async (name, codec) => {
    const options = { codec, quality: codec && 100 };
    await interrupt(name, 6, options);
    await interrupt(name, 7, options);
    expect(await writeNumbered(at(name), 12, { ...options, resume: 'job' })).toMatchObject({
      kept: 7,
      frames: 12,
    });
    expect(await numbersIn(name)).toEqual(countTo(12));
    expect(readdirSync(folder)).toEqual([name]);
  });

  test('a job that stopped after its last frame only needs finishing', async () => {
    await interrupt('out.mp4', 5);
    expect(await writeNumbered(at('out.mp4'), 5, { resume: 'job' })).toMatchObject({
      kept: 5,
      width: 32,
    });
    expect(await numbersIn('out.mp4')).toEqual(countTo(5));
  });

  test('another job, or a changed source, starts afresh and leaves the first alone', async () => {
    await writeNumbered(at('in.mp4'), 3);
    const keptBy = async (options: VideoWriterOptions): Promise<number> => {
      const source = await openVideo(at('in.mp4'));
      const writer = await createVideoWriter(at('out.mp4'), { source, resume: 'job', ...options });
      await writer.close();
      return writer.kept;
    };
    await interrupt('out.mp4', 2, { source: await openVideo(at('in.mp4')) });

    expect([
      await keptBy({ resume: 'other' }),
      await keptBy({ quality: 50 }),
      await keptBy({}),
    ]).toEqual([0, 0, 2]);
    await writeNumbered(at('in.mp4'), 4, { overwrite: true });
    expect(await keptBy({})).toBe(0);
  });

  test('the work of a process that still runs is left to it', async () => {
    await interrupt('out.mp4', 2);
    const theirs = partial().replace('.0.partial', `.${process.ppid}.partial`);
    renameSync(partial(), theirs);
    expect(await writeNumbered(at('out.mp4'), 3, { resume: 'job' })).toMatchObject({ kept: 0 });
    expect(partial()).toBe(theirs);
  });

  test('a journal cut at any byte gives a whole video', async () => {
    await interrupt('out.mp4', 10);
    const [path, bytes] = [partial(), readFileSync(partial())];
    await fc.assert(
      fc.asyncProperty(fc.noBias(fc.nat(bytes.length)), fc.nat(40), async (length, zeros) => {
        writeFileSync(path, Buffer.concat([bytes.subarray(0, length), Buffer.alloc(zeros)]));
        await writeNumbered(at('out.mp4'), 12, { resume: 'job', overwrite: true });
        expect(await numbersIn('out.mp4')).toEqual(countTo(12));
      }),
      { numRuns: 15 },
    );
  });

  test('version 1 of the journal is read, and a later one is left alone', async () => {
    await interrupt('out.mp4', 1);
    const bytes = readFileSync(join(FIXTURES, 'journal-v1.partial'));
    writeFileSync(partial(), bytes);
    const journal = await Journal.open(partial());
    expect(await journal.survey()).toMatchObject({
      header: { width: 32, height: 16, depth: 8 },
      times: countTo(10).map((index) => index / 25),
    });
    await journal.close();
    expect(await writeNumbered(at('out.mp4'), 12, { resume: 'job' })).toMatchObject({ kept: 10 });
    expect(await numbersIn('out.mp4')).toEqual(countTo(12));

    await interrupt('new.mp4', 1);
    writeFileSync(partial(), bytes.fill(2, 8, 9));
    await expect(interrupt('new.mp4', 2)).rejects.toThrow('a newer Limpid began it');
    expect(readFileSync(partial())).toEqual(bytes);
  });

  test('version 1 of a partial folder is read', async () => {
    await interrupt('out', 1);
    const path = partial();
    rmSync(path, { recursive: true });
    cpSync(join(FIXTURES, 'frames-v1.partial'), path, { recursive: true });
    expect(await writeNumbered(at('out'), 3, { resume: 'job' })).toMatchObject({ kept: 2 });
    expect(await numbersIn('out')).toEqual([0, 1, 2]);
  });
});
