// The system's ffmpeg makes each clip, and reads what Limpid writes.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { beforeEach, describe, expect, test } from 'vitest';

import { ROOT } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { Image } from '../../src/image/index.js';
import { createVideoWriter, openVideo } from '../../src/video/index.js';
import { copyVideo, countTo, framesOf, numberOf, writeNumbered } from './clips.js';

const PATTERN = '-f lavfi -i testsrc2=64x48:r=30000/1001:d=2';
const X264 = '-c:v libx264 -preset veryfast -threads 1 -pix_fmt yuv420p';
/** Silence, but for a 1 kHz tone from 1 s to 1.2 s. */
const BEEP = "-f lavfi -i aevalsrc='sin(2000*PI*t)*between(t,1,1.2)/2':s=48000:d=2";
const SUBTITLES =
  '1\n00:00:00,200 --> 00:00:00,700\nGrüße\n\n2\n00:00:01,000 --> 00:00:01,800\nTwo\nlines\n';

let cwd: string;
const at = (name: string): string => join(cwd, name);
beforeEach(() => {
  cwd = scratchFolder();
});

function run(program: string, line: string): Buffer {
  const args = ['-v', 'error', ...line.split(' ')];
  return execFileSync(program, args, { cwd, maxBuffer: 2 ** 28, stdio: 'pipe' });
}
const ffmpeg = (line: string) => run('ffmpeg', `-y ${line}`);

function probe(name: string) {
  const { streams, format, frames } = JSON.parse(
    run('ffprobe', `-of json -show_streams -show_format -show_frames ${name}`).toString(),
  );
  const times: number[] = frames
    .filter((frame) => frame.media_type === 'video')
    .map((frame) => Number(frame.best_effort_timestamp_time));
  return { video: streams[0], streams, format, times };
}

function copy(
  input: string,
  output: string,
  ...rest: [Parameters<typeof copyVideo>[2]?, Parameters<typeof copyVideo>[3]?]
) {
  return copyVideo(at(input), at(output), ...rest);
}

function largestGap(a: ArrayLike<number>, b: ArrayLike<number>): number {
  expect(a.length).toBe(b.length);
  return Array.from(a).reduce(
    (most, value, index) => Math.max(most, Math.abs(value - b[index])),
    0,
  );
}

function meanGap(a: ArrayLike<number>, b: ArrayLike<number>): number {
  expect(a.length).toBe(b.length);
  return (
    Array.from(a).reduce((sum, value, index) => sum + Math.abs(value - b[index]), 0) / a.length
  );
}

/** When the tone sounds on the file's clock, and its pitch. */
function tone(name: string) {
  const bytes = ffmpeg(`-copyts -i ${name} -af aresample=48000:first_pts=0 -ac 1 -f f32le -`);
  const samples = new Float32Array(new Uint8Array(bytes).buffer);
  const isLoud = (value: number): boolean => Math.abs(value) > 0.2;
  const [from, to] = [samples.findIndex(isLoud), samples.findLastIndex(isLoud)];
  const rises = samples
    .slice(from, to)
    .filter((value, index, all) => value >= 0 && all[index - 1] < 0);
  return { from: from / 48000, to: to / 48000, pitch: (rises.length * 48000) / (to - from) };
}

const subtitlesOf = (name: string): string =>
  ffmpeg(`-copyts -i ${name} -c:s text -f srt -`).toString().replaceAll('\r', '').trim();

describe('timestamps', () => {
  const UNEVEN =
    "-vf settb=1/90000,setpts='N*2900+mod(N*N,7)*350+gt(N,30)*40000' -vsync passthrough -enc_time_base 1/90000";

  test.each([
    ['in.mp4', '', 'out.mp4', 1e-6],
    ['in.mp4', `${UNEVEN} `, 'out.mp4', 1e-6],
    ['in.mkv', `${UNEVEN} `, 'out.webm', 1e-6],
    ['in.mp4', '-output_ts_offset 0.5 ', 'out.mkv', 5.01e-4],
  ])('%s made with "%s" keeps each in %s', async (input, flags, output, tolerance) => {
    ffmpeg(`${PATTERN} ${X264} ${flags}${input}`);
    const { source, frames } = await copy(input, output);
    const [before, after] = [probe(input), probe(output)];

    expect(frames).toBe(60);
    expect(source.damage).toBeUndefined();
    expect(largestGap(after.times, before.times)).toBeLessThan(tolerance);
    if (flags === '') {
      expect(after.video).toMatchObject({ avg_frame_rate: '30000/1001', duration: '2.002000' });
    }
  });

  test('joined broadcast recordings start at zero and play on', async () => {
    ffmpeg(`${PATTERN} ${BEEP} ${X264} -c:a aac half.ts`);
    writeFileSync(at('in.ts'), Buffer.concat([0, 1].map(() => readFileSync(at('half.ts')))));
    await copy('in.ts', 'out.mp4');

    const { times } = probe('out.mp4');
    expect(
      largestGap(
        times,
        countTo(120).map((index) => (index * 1001) / 30000),
      ),
    ).toBeLessThan(0.03);
    expect(tone('out.mp4').to - times[0]).toBeCloseTo(3.2, 1);
  });

  test.each(['in.mp4', 'in.ts', 'in.avi', 'in.h264'])(
    'a range of %s has exactly its frames',
    async (name) => {
      await writeNumbered(at('numbered.mkv'), 40, { codec: 'ffv1' });
      const frames = name === 'in.avi' ? '-bf 0' : '-x264-params open-gop=1';
      ffmpeg(`-i numbered.mkv ${X264} -crf 8 -g 8 ${frames} ${name}`);
      const source = await openVideo(at(name), { start: 0.6, end: 1.2 });

      expect((await framesOf(source)).map(numberOf)).toEqual(countTo(30, 15));
      expect(source.damage).toBeUndefined();
    },
  );

  test('frames between the source’s get exact times at the higher rate', async () => {
    ffmpeg(`${PATTERN} ${BEEP} ${X264} in.mp4`);
    const source = await openVideo(at('in.mp4'));
    const writer = await createVideoWriter(at('out.mp4'), { source, rateFactor: 3, threads: 1 });
    for await (const { image, time, duration } of source.frames()) {
      for (const step of countTo(3)) {
        await writer.write({ image, time: time + (step * duration) / 3, duration: duration / 3 });
      }
    }
    await writer.finish();

    const { video, times } = probe('out.mp4');
    expect(video.avg_frame_rate).toBe('90000/1001');
    expect(
      largestGap(
        times,
        countTo(180).map((index) => (index * 1001) / 90000),
      ),
    ).toBeLessThan(1e-6);
  });
});

describe('sound and subtitles', () => {
  function makeTalkie(name: string, codecs: string): void {
    writeFileSync(at('in.srt'), SUBTITLES);
    ffmpeg(
      `${PATTERN} ${BEEP} -i in.srt ${X264} ${codecs} -metadata:s:a language=deu -metadata title=Film ${name}`,
    );
  }

  test.each([
    ['in.mp4', '-c:a aac -c:s mov_text', 'out.mp4', ['aac', 'mov_text'], 0],
    ['in.mp4', '-c:a aac -c:s mov_text', 'out.mkv', ['aac', 'subrip'], 1],
    ['in.mkv', '-c:a flac -c:s ass', 'out.mkv', ['flac', 'ass'], 0],
    ['in.mkv', '-c:a pcm_s16le -c:s ass', 'out.mp4', ['aac', 'mov_text'], 2],
    ['in.mkv', '-c:a flac -ac 6 -c:s srt', 'out.webm', ['opus', 'webvtt'], 2],
  ])('%s with %s goes into %s in step', async (input, codecs, output, expected, noteCount) => {
    makeTalkie(input, codecs);
    const { notes, source } = await copy(input, output);
    const { streams, format, times } = probe(output);

    expect(streams.slice(1).map((stream) => stream.codec_name)).toEqual(expected);
    expect([streams[1].tags.language, format.tags.title]).toEqual(['deu', 'Film']);
    expect(notes).toHaveLength(noteCount);
    expect(source.damage).toBeUndefined();
    expect(times[0]).toBe(0);
    expect(tone(output).from).toBeCloseTo(1, 2);
    expect(subtitlesOf(output)).toBe(SUBTITLES.trim());
    if (noteCount < 2) {
      const packets = (name: string) => ffmpeg(`-i ${name} -map 0:a -c copy -f data -`);
      expect(packets(output).equals(packets(input))).toBe(true);
    }
  });

  test.each(['out.mp4', 'out.mkv', 'out.webm'])(
    'a range cuts them with the picture in %s',
    async (output) => {
      makeTalkie('in.mp4', '-c:a aac -c:s mov_text');
      await copy('in.mp4', output, { start: 0.6, end: 1.5 });
      const { times, format } = probe(output);

      // The range's frames are numbers 18 to 44, from 0.6006 s to 1.5015 s.
      expect([times.length, times[0]]).toEqual([27, 0]);
      expect(Number(format.duration)).toBeCloseTo(0.9, 1);
      expect(tone(output).from).toBeCloseTo(0.3994, 2);
      expect(subtitlesOf(output)).toMatch(
        /00,000 --> 00:00:00,099\nGrüße\n\n2\n00:00:00,399 --> 00:00:00,90\d\nTwo/,
      );
    },
  );

  test('a slowdown stretches them, and keeps the pitch', async () => {
    makeTalkie('in.mp4', '-c:a aac -c:s mov_text');
    await copy('in.mp4', 'out.mp4', { slowdown: 3 });
    const { from, to, pitch } = tone('out.mp4');

    expect(probe('out.mp4').video.duration).toBe('6.006000');
    expect(largestGap([from, to], [3, 3.6])).toBeLessThan(0.1);
    expect(Math.abs(pitch - 1000)).toBeLessThan(20);
    expect(subtitlesOf('out.mp4')).toContain('00:00:03,000 --> 00:00:05,400');
  });

  test('every sound track and font is kept, and what AVI cannot hold is named', async () => {
    writeFileSync(at('in.srt'), SUBTITLES);
    ffmpeg(
      `${PATTERN} ${BEEP} -i in.srt -map 0 -map 1 -map 1 -map 2 ${X264} -c:a:0 flac -c:a:1 pcm_s16le ` +
        '-attach in.srt -metadata:s:t mimetype=font/ttf in.mkv',
    );
    await copy('in.mkv', 'out.mkv');
    const kinds = (name: string) => probe(name).streams.map((stream) => stream.codec_type);
    expect(kinds('out.mkv')).toEqual(['video', 'audio', 'audio', 'subtitle', 'attachment']);

    const { notes } = await copy('in.mkv', 'out.avi');
    expect(notes.join('\n')).toMatch(/Track 3 .* subtitles, is left out: avi cannot hold it/);
    expect(probe('out.avi').video.nb_frames).toBe('60');
  });
});

describe('colour', () => {
  const WEIGHTS = {
    smpte170m: [0.299, 0.114],
    bt709: [0.2126, 0.0722],
    bt2020nc: [0.2627, 0.0593],
  };
  const COLOURS = [
    [0.8, 0.2, 0.1],
    [0.1, 0.7, 0.3],
    [0.2, 0.3, 0.9],
    [1, 1, 1],
    [0, 0, 0],
    [0.5, 0.5, 0.5],
  ];

  /** By the equations of ITU-T H.273. */
  function toYuv([r, g, b]: number[], [kr, kb]: number[], range: string, bits: number): number[] {
    const y = kr * r + (1 - kr - kb) * g + kb * b;
    const chroma = [(b - y) / (2 - 2 * kb), (r - y) / (2 - 2 * kr)];
    const [top, unit] = [2 ** bits - 1, 2 ** (bits - 8)];
    const levels =
      range === 'pc'
        ? [y * top, ...chroma.map((value) => value * top + 128 * unit)]
        : [(219 * y + 16) * unit, ...chroma.map((value) => (224 * value + 128) * unit)];
    return levels.map(Math.round);
  }

  test.each([
    ['smpte170m', 'tv', 8, 'yuv420p', 'h264'],
    ['bt709', 'tv', 8, 'yuv422p', 'h264'],
    ['bt709', 'pc', 8, 'yuv420p', 'vp9'],
    ['bt709', 'pc', 10, 'yuv420p10le', 'h264'],
    ['bt2020nc', 'tv', 10, 'yuv420p10le', 'h265'],
    ['bt709', 'tv', 12, 'yuv444p12le', 'vp9'],
  ] as const)(
    '%s, %s range, %i bits, %s is read true and kept by %s',
    async (matrix, range, bits, format, codec) => {
      const Samples = bits === 8 ? Uint8Array : Uint16Array;
      const chromaSize = 1024 / { '420': 4, '422': 2, '444': 1 }[format.slice(3, 6)]!;
      const planes = Samples.from(
        COLOURS.flatMap((colour) =>
          toYuv(colour, WEIGHTS[matrix], range, bits).flatMap((level, plane) =>
            Array<number>(plane === 0 ? 1024 : chromaSize).fill(level),
          ),
        ),
      );
      writeFileSync(at('in.yuv'), planes);
      const light = matrix === 'bt2020nc' ? ['bt2020', 'smpte2084'] : [matrix, matrix];
      ffmpeg(
        `-f rawvideo -s 32x32 -pix_fmt ${format} -i in.yuv -c:v ffv1 -colorspace ${matrix} ` +
          `-color_range ${range} -color_primaries ${light[0]} -color_trc ${light[1]} in.mkv`,
      );

      const white = bits === 8 ? 255 : 65535;
      const read = (await framesOf(at('in.mkv'))).flatMap(({ image }) => [
        ...image.data.subarray(1584, 1587),
      ]);
      const wanted = COLOURS.flat().map((value) => value * white);
      // Rounding to YUV alone moves a colour by up to 1.6 levels.
      expect(largestGap(read, wanted) / (white / 2 ** bits)).toBeLessThan(bits === 8 ? 2 : 1.7);
      expect(largestGap(read.slice(9, 15), wanted.slice(9, 15))).toBe(0);

      await copy('in.mkv', 'out.mp4', { codec, quality: 100 });
      expect(probe('out.mp4').video).toMatchObject({
        pix_fmt: format,
        color_space: matrix,
        color_range: range,
        color_primaries: light[0],
        color_transfer: light[1],
      });
      const written = new Samples(new Uint8Array(ffmpeg('-i out.mp4 -f rawvideo -')).buffer);
      expect(meanGap(written, planes) / 2 ** (bits - 8)).toBeLessThan(0.3);
    },
  );

  test('10 bits never pass through 8', async () => {
    ffmpeg(
      '-f lavfi -i nullsrc=256x16:d=0.04,format=yuv420p10le,geq=lum=300+X/4:cb=512:cr=512 -c:v ffv1 in.mkv',
    );
    await copy('in.mkv', 'out.mov', { codec: 'prores' });
    const row = new Uint16Array(new Uint8Array(ffmpeg('-i out.mov -f rawvideo -')).buffer, 0, 256);
    expect(
      meanGap(
        row,
        countTo(256).map((x) => 300 + Math.floor(x / 4)),
      ),
    ).toBeLessThan(0.4);
  });

  test('SD that states no matrix is marked BT.601, so that it looks the same as HD', async () => {
    ffmpeg(`-f lavfi -i color=0xC83219:64x48:d=0.04 ${X264} in.mp4`);
    const enlarge = ({ data }: Image): Image =>
      new Image({
        width: 1280,
        height: 16,
        channels: 3,
        data: Uint8Array.from({ length: 1280 * 48 }, (_, place) => data[place % 3]),
      });
    await copy('in.mp4', 'out.mp4', {}, enlarge);

    expect(probe('out.mp4').video.color_space).toBe('smpte170m');
    const pixel = ffmpeg(
      '-i out.mp4 -sws_flags accurate_rnd+full_chroma_int -pix_fmt rgb24 -f rawvideo -',
    ).subarray(0, 3);
    expect(largestGap(pixel, [200, 50, 25])).toBeLessThanOrEqual(2);
  });

  test('HDR keeps its mastering display and light level', async () => {
    const display = 'G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1)';
    ffmpeg(
      '-f lavfi -i color=red:96x64:d=0.08 -pix_fmt yuv420p10le -c:v libx265 ' +
        `-x265-params log-level=none:master-display=${display}:max-cll=1000,400 in.mp4`,
    );
    await copy('in.mp4', 'out.mp4', { codec: 'h265' });
    expect(probe('out.mp4').video.side_data_list).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ red_x: '34000/50000', max_luminance: '10000000/10000' }),
        expect.objectContaining({ max_content: 1000, max_average: 400 }),
      ]),
    );
  });

  test('Motion JPEG keeps its full range', async () => {
    ffmpeg('-f lavfi -i color=0x0A14F0:64x48:d=0.08 -c:v mjpeg -q:v 1 in.avi');
    await copy('in.avi', 'out.mp4', { quality: 100 });
    expect(probe('out.mp4').video.color_range).toBe('pc');
    expect(
      meanGap(ffmpeg('-i out.mp4 -f rawvideo -'), ffmpeg('-i in.avi -f rawvideo -')),
    ).toBeLessThan(0.5);
  });
});

describe('geometry', () => {
  const SMOOTH = (size: string) =>
    `-f lavfi -i nullsrc=${size}:d=0.12,format=gbrp,geq=r=40+3*X:g=40+3*Y:b=90`;
  const shown = (name: string) =>
    ffmpeg(`-i ${name} -sws_flags accurate_rnd+full_chroma_int -pix_fmt rgb24 -f rawvideo -`);

  test.each([90, 180, 270])(
    'a rotation of %i° is read upright, and shows the same',
    async (angle) => {
      ffmpeg(`${SMOOTH('64x48')} ${X264} -crf 5 -vf setsar=4/3 plain.mp4`);
      ffmpeg(`-i plain.mp4 -c copy -metadata:s:v rotate=${angle} in.mp4`);
      const upright = shown('in.mp4');
      const frames = await framesOf(at('in.mp4'));
      expect(
        meanGap(
          frames.flatMap(({ image }) => [...image.data]),
          upright,
        ),
      ).toBeLessThan(1.5);

      await copy('in.mp4', 'out.mp4', { quality: 100 });
      const { side_data_list, width, sample_aspect_ratio } = probe('in.mp4').video;
      expect(side_data_list[0].rotation).not.toBe(0);
      expect(probe('out.mp4').video).toMatchObject({ side_data_list, width, sample_aspect_ratio });
      expect(meanGap(shown('out.mp4'), upright)).toBeLessThan(2);

      await copy('in.mp4', 'out.mkv', { quality: 100 });
      expect(probe('out.mkv').video.sample_aspect_ratio).toBe(angle === 180 ? '4:3' : '3:4');
      expect(meanGap(shown('out.mkv'), upright)).toBeLessThan(2);
    },
  );

  test.each([
    ['h264', 'yuv444p', 1],
    ['h265', 'yuv444p', 1],
    ['vp9', 'yuv420p', 0],
    ['av1', 'yuv420p', 0],
  ] as const)('%s keeps an odd size, as %s', async (codec, format, noteCount) => {
    ffmpeg(`${SMOOTH('65x67')} -c:v ffv1 -pix_fmt yuv420p in.mkv`);
    const { notes } = await copy('in.mkv', 'out.mp4', { codec, quality: 100 });

    expect(probe('out.mp4').video).toMatchObject({ width: 65, height: 67, pix_fmt: format });
    expect(notes).toHaveLength(noteCount);
    expect(meanGap(shown('out.mp4'), shown('in.mkv'))).toBeLessThan(2);
  });

  test('a mirrored video is read as it shows', async () => {
    ffmpeg(
      `${SMOOTH('64x48')} ${X264} -crf 5 -bsf:v h264_metadata=display_orientation=insert:rotate=90:flip=horizontal -frames:v 1 in.mp4`,
    );
    const [{ image }] = await framesOf(at('in.mp4'));
    expect(meanGap(image.data, shown('in.mp4'))).toBeLessThan(1.5);
    await copy('in.mp4', 'out.mp4', { quality: 100 });
    expect(meanGap(shown('out.mp4'), image.data)).toBeLessThan(2);
  });

  test('a stream that changes size keeps its first', async () => {
    const parts = ['64x48', '32x32'].map((size) => ffmpeg(`${SMOOTH(size)} ${X264} -f h264 -`));
    writeFileSync(at('in.h264'), Buffer.concat(parts));
    expect(await copy('in.h264', 'out.mp4')).toMatchObject({ frames: 6, width: 64, height: 48 });
  });
});

describe('faults', () => {
  test.each(['-movflags +faststart in.mp4', 'in.mkv', '-bf 0 in.avi'])(
    'a truncated %s keeps what decodes',
    async (ending) => {
      ffmpeg(`${PATTERN} ${BEEP} ${X264} -vf noise=alls=30:allf=t -crf 5 -c:a aac ${ending}`);
      const name = ending.slice(-6);
      const bytes = readFileSync(at(name));
      writeFileSync(at(name), bytes.subarray(0, bytes.length * 0.6));
      const { frames, source } = await copy(name, 'out.mp4');

      expect(frames).toBeGreaterThan(20);
      expect(frames).toBe(probe(name).times.length);
      expect(probe('out.mp4').times).toHaveLength(frames);
      expect(source.damage?.message).toMatch(
        new RegExp(`${name} is cut short: ${frames} of about 6[01] frames`),
      );
    },
  );

  test('damage in the middle is reported, and reading goes on', async () => {
    ffmpeg(`${PATTERN} ${X264} -crf 5 -g 10 in.mp4`);
    const bytes = readFileSync(at('in.mp4'));
    writeFileSync(at('in.mp4'), bytes.fill(0xff, bytes.length >> 1, (bytes.length >> 1) + 2000));
    const source = await openVideo(at('in.mp4'));

    expect((await framesOf(source)).at(-1)?.time).toBeCloseTo((59 * 1001) / 30000, 6);
    expect(source.damage?.message).toMatch(/in\.mp4 is damaged near (0\.[89]|1)/);
  });

  test('a stretch that Matroska’s reader passes over is reported', async () => {
    ffmpeg(`${PATTERN} ${X264} -vf noise=alls=30:allf=t -crf 5 -g 15 in.mkv`);
    const bytes = readFileSync(at('in.mkv'));
    const cluster = bytes.indexOf('1f43b675', bytes.length >> 2, 'hex');
    writeFileSync(at('in.mkv'), bytes.fill(0, cluster, cluster + 64));
    const source = await openVideo(at('in.mkv'));

    expect(await framesOf(source)).toHaveLength(45);
    expect(source.damage?.message).toContain('in.mkv is damaged near');
  });

  test.each([
    ['sound that outlasts it', `-f lavfi -i testsrc2=64x48:d=1 ${BEEP} ${X264} in.mkv`],
    ['an edit list', '-ss 0.7 -i whole.mp4 -c copy in.mp4'],
    ['fragments', '-i whole.mp4 -c copy -movflags frag_keyframe+empty_moov in.mp4'],
    ['Flash timing', '-i whole.mp4 -c copy in.flv'],
  ])('a whole video with %s is not called damaged', async (_, line) => {
    ffmpeg(`${PATTERN} ${BEEP} ${X264} whole.mp4`);
    ffmpeg(line);
    const { frames, source } = await copy(line.slice(-6), 'out.mp4');
    expect(source.damage).toBeUndefined();
    expect(probe('out.mp4').times).toHaveLength(frames);
    expect(frames).toBe(probe(line.slice(-6)).times.length);
  });

  test('a song with a cover has no video stream', async () => {
    ffmpeg(
      `${BEEP} -f lavfi -i color=red:16x16:d=0.04 -map 0 -map 1 -c:v png -disposition:v attached_pic in.mp4`,
    );
    await expect(openVideo(at('in.mp4'))).rejects.toThrow(
      'in.mp4 has no video stream, only aac sound',
    );
  });

  test('a killed job resumes, and has every frame once', async () => {
    await writeNumbered(at('numbered.mkv'), 46, { codec: 'ffv1', frameRate: 23.976 });
    ffmpeg(`-i numbered.mkv ${BEEP} ${X264} -crf 8 in.mp4`);
    const script = `
      import { createVideoWriter, openVideo } from '@limpid/fileio/video';
      const source = await openVideo(${JSON.stringify(at('in.mp4'))});
      const options = { source, resume: 'job', threads: 1, quality: 100 };
      const writer = await createVideoWriter(${JSON.stringify(at('out.mp4'))}, options);
      for await (const frame of source.frames()) {
        await writer.write(frame);
        if (frame.time > 1.5) process.kill(process.pid, 'SIGKILL');
      }`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', script], {
      cwd: ROOT,
      stdio: 'inherit',
    });
    expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
    expect(existsSync(at('out.mp4'))).toBe(false);

    const { kept } = await copy('in.mp4', 'out.mp4', { resume: 'job', quality: 100 });
    expect(kept).toBeGreaterThan(20);
    expect(readdirSync(cwd).sort()).toEqual(['in.mp4', 'numbered.mkv', 'out.mp4']);
    expect(probe('out.mp4').times).toEqual(probe('in.mp4').times);
    expect(tone('out.mp4').from).toBeCloseTo(1, 2);

    const pixels = ffmpeg(
      '-xerror -i out.mp4 -sws_flags accurate_rnd+full_chroma_int -pix_fmt rgb24 -f rawvideo -',
    );
    const greens = countTo(46).map((index) => pixels[index * 32 * 16 * 3 + 49]);
    expect(greens.map((green) => Math.abs(Math.round((green - 20) / 5)))).toEqual(countTo(46));
  });
});
