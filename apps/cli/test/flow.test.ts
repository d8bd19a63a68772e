import { readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

import { readFlow, writeFlow } from '@limpid/fileio/flow';
import { Image } from '@limpid/fileio/image';
import { createVideoWriter, openVideo } from '@limpid/fileio/video';
import { renderFlow } from '@limpid/flow';
import { expect, test } from 'vitest';

import { noise } from '#test-support/images';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyRaft } from '#test-support/tiny-raft';
import { saveTinyUpscaler } from '#test-support/tiny-upscaler';

async function workspace(...frames) {
  const cwd = scratchFolder();
  const model = await saveTinyRaft(cwd);
  await Promise.all(frames.map((name) => new Image(noise(21, 10, 3)).save(join(cwd, name))));
  const limpid = (line) => runLimpid([...line.split(' '), '--threads', '1'], { cwd });
  return { cwd, limpid, flow: (line) => limpid(`flow ${line} --model ${basename(model)}`) };
}

test('flow writes a pair’s vectors, scores them, and keeps what exists', async () => {
  const { cwd, flow } = await workspace('a.png', 'b.png');
  expect(flow('a.png b.png -o out.flo')).toMatchObject({ status: 0, stdout: 'out.flo  21 × 10\n' });
  expect(flow('a.png b.png -o out.flo').stderr).toContain('out.flo exists');

  const written = await readFlow(join(cwd, 'out.flo'));
  const data = written.data.map((value, index) => value + (index % 2 ? 0.4 : 0.3));
  await writeFlow(join(cwd, 'truth.flo'), { ...written, data });
  expect(JSON.parse(flow('a.png b.png --gt truth.flo --json').stdout)).toMatchObject({
    epe: expect.closeTo(0.5, 3),
    fl: 0,
    pixels: 210,
  });
});

test('a broken frame fails its two pairs, and the rest of the folder is finished', async () => {
  const { cwd, flow } = await workspace('in/1.png', 'in/2.png', 'in/10.png', 'in/11.png');
  writeFileSync(join(cwd, 'in', '3.png'), 'not a picture');
  const { status, stderr } = flow('in -o out --format png --max-flow 9');

  expect(status).toBe(1);
  expect(stderr).toMatch(/2 of 4 inputs failed:\n.*3\.png.*\n.*3\.png/);
  expect(readdirSync(join(cwd, 'out')).sort()).toEqual(['1.png', '10.png']);
});

test('a video gives a video of flow, or the flows that its extracted frames give', async () => {
  const { cwd, flow } = await workspace();
  const writer = await createVideoWriter(join(cwd, 'in.mkv'), { codec: 'ffv1' });
  const { data, ...shape } = noise(22, 10, 3);
  for (const [step, time] of [0, 0.03, 0.1].entries()) {
    const moved = data.map((_, place) => data[(place + 3 * step * step) % data.length]);
    await writer.write({ image: { ...shape, data: moved }, time });
  }
  await writer.finish();

  expect(flow('in.mkv -o out.mkv --codec ffv1').stdout).toBe('out.mkv  22 × 10  2 frames\n');
  expect(flow('in.mkv -o flows').status).toBe(0);
  expect(readdirSync(join(cwd, 'flows')).sort()).toEqual(['00000000.flo', '00000001.flo']);
  const extracted = runLimpid(['dataset', 'extract-frames', 'in.mkv', '-o', 'frames'], { cwd });
  expect(extracted.stdout).toBe('Wrote 3 frames of 1 video to frames.\n');
  flow('frames/00000001.png frames/00000002.png -o pair.flo');

  const pair = await readFlow(join(cwd, 'pair.flo'));
  expect(await readFlow(join(cwd, 'flows', '00000001.flo'))).toEqual(pair);
  const frames = [];
  for await (const frame of (await openVideo(join(cwd, 'out.mkv'))).frames()) {
    frames.push(frame);
  }
  expect(frames.map(({ time }) => time)).toEqual([0, 0.03]);
  expect([...frames[1].image.data]).toEqual([...renderFlow(pair).data]);
});

test.each([
  ['a.png a.png -o out.flo --start 1', '--start is for reading or writing a video file'],
  ['a.png small.png -o out.flo', 'a.png is 21 × 10, but small.png is 5 × 4'],
  ['a.png a.png -o out.flo --max-flow 3', '--max-flow has no effect on flo'],
  ['a.png a.png -o out.flo --extras', 'this model gives no backward flow or occlusion'],
  ['a.png a.png', 'say where the flow goes'],
])('flow %s says: %s', async (line, message) => {
  const { cwd, flow } = await workspace('a.png');
  await new Image(noise(5, 4, 3)).save(join(cwd, 'small.png'));
  expect(flow(line)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(readdirSync(cwd)).not.toContain('out.flo');
});

test.each([
  ['upscale a.png --model tiny-raft.safetensors', 'RAFT, for flow'],
  ['flow a.png a.png -o out.flo --model tiny.safetensors', 'SRVGGNetCompact, for sr'],
  ['flow a.png a.png -o out.flo --model realesrgan-x4plus', 'RRDBNet x4, for image-sr'],
])('%s says that the model is for another task', async (line, identity) => {
  const { cwd, limpid } = await workspace('a.png');
  await saveTinyUpscaler(cwd);
  expect(limpid(line).stderr).toContain(`is a model for another task: ${identity}.`);
});
