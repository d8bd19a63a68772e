import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Image, readImage } from '@limpid/fileio/image';
import { createVideoWriter, openVideo } from '@limpid/fileio/video';
import { expect, test } from 'vitest';

import { largestDifference, paint } from '#test-support/images';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

const frameAt = (index: number) =>
  new Image(
    paint(16, 8, 3, (x, y, channel) => 128 + 90 * Math.sin((x + index) / 3 + y / 2 + channel)),
  );

/** A lossless clip at 10 frames a second. */
async function writeClip(path: string, frames: number) {
  const writer = await createVideoWriter(path, { frameRate: 10, codec: 'ffv1' });
  for (let index = 0; index < frames; index++) {
    await writer.write({ image: frameAt(index) });
  }
  await writer.finish();
  return path;
}

async function timesOf(path: string) {
  const times = [];
  for await (const { time } of (await openVideo(path)).frames()) {
    times.push(Math.round(time * 1000));
  }
  return times;
}

test('upscale-video keeps what a truncated video holds, with the bundled model, and fails', async () => {
  const folder = scratchFolder();
  const input = await writeClip(join(folder, 'clip.mkv'), 8);
  const bytes = readFileSync(input);
  writeFileSync(input, bytes.subarray(0, Math.round(0.7 * bytes.length)));

  const output = join(folder, 'frames');
  const { status, stdout, stderr } = runLimpid(['upscale-video', input, '-o', output, '--json']);
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({ width: 64, height: 32, damage: { framesRead: result.frames } });
  expect(result.frames).toBeLessThan(8);
  expect(stderr).toMatch(/^error: .*clip\.mkv[^]*has the frames that could be read/);
  expect(status).toBe(1);

  const names = readdirSync(output).sort();
  expect(names).toHaveLength(result.frames);
  const { data } = await readImage(join(output, names[1]));
  const wave = (x, y, channel) =>
    128 + 90 * Math.sin(((x - 1.5) / 4 + 1) / 3 + (y - 1.5) / 8 + channel);
  const inner = (samples) => samples.subarray(16 * 64 * 3 + 24, 17 * 64 * 3 - 24);
  expect(largestDifference(inner(data), inner(paint(64, 32, 3, wave).data))).toBeLessThan(12);
});

test('slowmo slows a range of a video with the bundled models, and says which it used', async () => {
  const folder = scratchFolder();
  const input = await writeClip(join(folder, 'clip.mkv'), 6);

  const flags = ['--space-scale', '2', '--time-scale', '3', '--start', '0.2', '--end', '0.4'];
  const { status, stdout, stderr } = runLimpid(['slowmo', input, ...flags]);
  const output = join(folder, 'clip-slowmo.mkv');
  expect(stderr).toMatch(/bundled flow model.*bundled upscaling model/);
  expect([status, stdout]).toEqual([0, `${output}  32 × 16  6 frames\n`]);
  expect(await timesOf(output)).toEqual([0, 100, 200, 300, 400, 500]);
});
