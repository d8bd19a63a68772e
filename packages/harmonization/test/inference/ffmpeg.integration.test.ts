import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

import { openVideo } from '@limpid/fileio/video';
import { expect, test } from 'vitest';

import { largestDifference, noise, pixelAt } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { Image, readImage } from '../../src/index.js';
import { plainMask, tinyHarmonizer } from '../tiny-model.js';

const ffmpeg = (cwd, line) => execFileSync('ffmpeg', ['-v', 'error', ...line.split(' ')], { cwd });

test('FFmpeg gives the same picture from the .cube file as the mode lut does', async () => {
  const [harmonizer, folder] = [await tinyHarmonizer({ lut_dim: 7 }), scratchFolder()];
  const [photo, mask] = [new Image(noise(40, 30, 3)), plainMask(40, 30)];
  await photo.save(join(folder, 'in.png'));
  await (await harmonizer.predictLut(photo, { mask })).save(join(folder, 'look.cube'));

  ffmpeg(folder, '-i in.png -vf lut3d=look.cube:interp=trilinear out.png');
  const expected = await readImage(join(folder, 'out.png'));
  const { data } = await harmonizer.run(photo, { mask, mode: 'lut' });
  expect(largestDifference(data, expected.data)).toBeLessThanOrEqual(1);
});

test('part of a video file keeps its sound, and its place in a video of masks', async () => {
  const [harmonizer, folder] = [await tinyHarmonizer(), scratchFolder()];
  const [input, mask, output] = ['in.mp4', 'mask.mp4', 'out.mp4'].map((name) => join(folder, name));
  ffmpeg(folder, '-f lavfi -i color=white:64x48:r=30000/1001 -f lavfi -i sine -t 0.4 in.mp4');
  // Only the eighth frame has a foreground.
  ffmpeg(
    folder,
    "-f lavfi -i color=black:64x48:r=25 -vf negate=enable='eq(n,7)' -frames:v 20 mask.mp4",
  );

  const result = await harmonizer.runVideo(input, output, { mask, keyFrames: 5, start: 0.15 });
  expect(result.notes.join()).toContain('more masks');

  const changed = [];
  for await (const { image } of (await openVideo(output)).frames()) {
    changed.push(Math.min(...pixelAt(image, 30, 20)) < 235);
  }
  expect(changed).toEqual([5, 6, 7, 8, 9, 10, 11].map((frame) => frame === 7));
  const streams = execFileSync('ffprobe', ['-v', 'error', '-show_streams', output]).toString();
  expect(streams).toContain('codec_type=audio');
});
