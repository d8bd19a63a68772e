import { appendFileSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Image, readImage } from '@limpid/fileio/image';
import { liveTensors } from '@limpid/ops';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';

import { runLimpid } from '../../../../test-support/run-limpid.js';
import { scratchFolder } from '../../../../test-support/scratch-folder.js';
import { readGBuffers } from '../../src/data/index.js';
import { planTiles } from '../../src/enhancing/tiles.js';
import { createEnhancer } from '../../src/index.js';
import { renderScene, writeSample } from '../../src/sample/index.js';
import { saveTinyGenerator } from '../tiny-generator.js';

const NO_NORMS = { gbuffer_norm: 'RAC', stem_norm: 'none', other_norm: 'none' };

async function tinyEnhancer(changes = {}) {
  const model = await saveTinyGenerator(scratchFolder(), changes);
  const enhancer = await createEnhancer({ model, threads: 1 });
  onTestFinished(() => enhancer.dispose());
  return enhancer;
}

function sceneOf(width: number, height: number, index = 0) {
  const scene = renderScene({ seed: 0, index, width, height, look: 'rendered' });
  return {
    picture: new Image({ width, height, channels: 3, data: scene.picture.data }),
    gbuffers: scene.gbuffers.data,
    labels: scene.trueLabels.data,
  };
}

/** Three frames, `0000` to `0002`, in `rendered.txt` and under `rendered/`. */
async function sampleFolder() {
  const folder = scratchFolder();
  await writeSample(folder, { frames: 3, width: 16, height: 12, seed: 0 });
  return (...names: string[]) => join(folder, ...names);
}

const differences = (a, b) => Array.from(a.data, (value, at) => Math.abs(value - b.data[at]));
const largest = (values) => values.reduce((a, b) => Math.max(a, b));

describe('run', () => {
  it.each([
    [1, 1],
    [7, 2],
    [13, 9],
  ])('gives a frame of %i × %i its own size, and keeps no tensor', async (width, height) => {
    const enhancer = await tinyEnhancer({ num_stages: 3 });
    const before = liveTensors();
    expect(await enhancer.run(sceneOf(width, height))).toMatchObject({
      width,
      height,
      channels: 3,
    });
    expect(liveTensors()).toBe(before);
  });

  it('keeps 16 bits and alpha, keeps grey grey, and leaves its input alone', async () => {
    const enhancer = await tinyEnhancer();
    const frame = sceneOf(8, 6);
    const rgba = Uint16Array.from({ length: 8 * 6 * 4 }, (_, at) =>
      at % 4 === 3 ? 1000 + at : 257 * frame.picture.data[at - Math.floor(at / 4)],
    );
    const deep = new Image({ width: 8, height: 6, channels: 4, data: rgba.slice() });
    const [plain, result] = await Promise.all([
      enhancer.run(frame),
      enhancer.run({ ...frame, picture: deep }),
    ]);

    const colours = { data: result.data.filter((_, at) => at % 4 < 3) };
    const alphaOf = (data) => data.filter((_, at) => at % 4 === 3);
    expect(alphaOf(result.data)).toEqual(alphaOf(rgba));
    expect(colours.data.some((value) => value % 257 !== 0)).toBe(true);
    expect(
      largest(differences(colours, { data: Array.from(plain.data, (v) => v * 257) })),
    ).toBeLessThan(130);
    expect(deep.data).toEqual(rgba);

    const grey = new Image({ width: 8, height: 6, channels: 1, data: new Uint8Array(48).fill(90) });
    expect((await enhancer.run({ ...frame, picture: grey })).channels).toBe(1);
  });

  it('names what is wrong with a frame', async () => {
    const enhancer = await tinyEnhancer();
    const frame = sceneOf(8, 6);
    const run = (changes) => enhancer.run({ ...frame, ...changes });

    await expect(run({ gbuffers: new Float32Array(48 * 32) })).rejects.toThrow(
      "32 channels of G-buffers, but the generator's num_gbuffer_channels is 8",
    );
    await expect(run({ gbuffers: new Float32Array(50) })).rejects.toThrow('8 × 6 pixels');
    await expect(run({ gbuffers: frame.gbuffers.with(9, NaN) })).rejects.toThrow('value 9 is NaN');
    await expect(run({ labels: undefined })).rejects.toThrow('labels must be');
  });

  it('needs a model, and stops for a signal and after dispose', async () => {
    await expect(createEnhancer()).rejects.toThrow('Train one with "limpid train"');

    const enhancer = await tinyEnhancer();
    const before = liveTensors();
    const controller = new AbortController();
    const onProgress = ({ done }) => done === 1 && controller.abort(new Error('enough'));
    const options = { tile: 16, signal: controller.signal, onProgress };
    await expect(enhancer.run(sceneOf(120, 8), options)).rejects.toThrow('enough');
    expect(liveTensors()).toBe(before);

    enhancer.dispose();
    await expect(enhancer.run(sceneOf(4, 4))).rejects.toThrow('disposed');
  });
});

describe('tiles', () => {
  it('have shares that add up to 1 at every position', () => {
    const sizes = [fc.integer({ min: 1, max: 900 }), fc.integer({ min: 1, max: 300 })];
    fc.assert(
      fc.property(...sizes, fc.integer({ min: 2, max: 6 }), (length, tile, numStages) => {
        const totals = new Float64Array(length);
        for (const { sources, shares } of planTiles({ numStages }, length, 1, tile)[0]) {
          sources.forEach((source, at) => (totals[source] += shares[at]));
        }
        expect(largest(totals.map((total) => Math.abs(total - 1)))).toBeLessThan(1e-5);
      }),
    );
  });

  it('are taken only above 1024 × 576, unless asked for', () => {
    const count = (height, width) =>
      planTiles({ numStages: 4 }, height, width, undefined).map(({ length }) => length);
    expect(count(576, 1024)).toEqual([1, 1]);
    expect(count(2160, 3840)).toEqual([4, 7]);
  });

  it('give the whole frame, where the generator has no norm', async () => {
    const enhancer = await tinyEnhancer(NO_NORMS);
    const frame = sceneOf(140, 110);
    const [whole, tiled] = await Promise.all([0, 40].map((tile) => enhancer.run(frame, { tile })));
    expect(largest(differences(whole, tiled))).toBeLessThanOrEqual(1);
  });

  it('share their statistics, where it has', async () => {
    const enhancer = await tinyEnhancer();
    // Each half is flat. By its own statistics, the tile that holds the edge would have another tone.
    const [width, height] = [512, 8];
    const data = Uint8Array.from({ length: width * height * 3 }, (_, at) =>
      Math.floor(at / 3) % width < width / 2 ? 60 : 200,
    );
    const frame = {
      picture: new Image({ width, height, channels: 3, data }),
      gbuffers: new Float32Array(width * height * 8),
      labels: new Uint8Array(width * height).fill(7),
    };
    const tiled = await enhancer.run(frame, { tile: 64 });
    const row = (x: number) => tiled.data.slice((4 * width + x) * 3, (4 * width + x + 1) * 3);
    expect([...row(40)]).not.toEqual([60, 60, 60]);
    for (let x = 40; x < 236; x += 2) {
      expect(largest(differences({ data: row(x) }, { data: row(40) }))).toBeLessThanOrEqual(1);
    }
  });
});

describe('runFiles', () => {
  it('gives the same from a list, from a folder tree and from memory', async () => {
    const [enhancer, at] = [await tinyEnhancer(), await sampleFolder()];
    await enhancer.runFiles([at('rendered.txt')], { output: at('listed') });

    for (const [kind, file] of Object.entries({ pictures: '0001.png', gbuffers: '0001.npz' })) {
      mkdirSync(at('rendered', kind, 'straße'));
      renameSync(at('rendered', kind, file), at('rendered', kind, 'straße', file));
    }
    const places = { gbuffers: at('rendered', 'gbuffers'), labels: at('rendered', 'labels') };
    await enhancer.runFiles([at('rendered', 'pictures')], { ...places, output: at('tree') });

    const stored = await readGBuffers(at('rendered', 'gbuffers', 'straße', '0001.npz'));
    const { data } = await enhancer.run({ ...sceneOf(16, 12, 1), gbuffers: stored.data });
    expect([...(await readImage(at('listed', '0001.png'))).data]).toEqual([...data]);
    expect([...(await readImage(at('tree', 'straße', '0001.png'))).data]).toEqual([...data]);
  });

  it('reports each bad row, finishes the rest, and skips them the next time', async () => {
    const [enhancer, at] = [await tinyEnhancer(), await sampleFolder()];
    writeFileSync(at('rendered', 'gbuffers', '0000.npz'), 'not an archive');
    rmSync(at('rendered', 'pictures', '0001.png'));
    rmSync(at('rendered', 'robust'), { recursive: true });
    appendFileSync(at('rendered.txt'), 'photos/pictures/0003.png\n');

    const run = () => enhancer.runFiles([at('rendered.txt')], { output: at('out') });
    expect((await run()).failed.map(({ error }) => error)).toEqual([
      expect.stringContaining('rendered.txt:2: there is no picture'),
      expect.stringContaining('0000.npz'),
      expect.stringContaining('rendered.txt:4: it names no G-buffers'),
    ]);
    expect(readdirSync(at('out'))).toEqual(['0002.png']);
    expect((await run()).skipped).toHaveLength(1);
  });

  it('refuses G-buffers and labels that are lacking, spare or too few', async () => {
    const [enhancer, at] = [await tinyEnhancer(), await sampleFolder()];
    const [pictures, labels] = [at('rendered', 'pictures'), at('rendered', 'labels')];
    const gbuffers = at('rendered', 'gbuffers', '0000.npz');

    await expect(enhancer.runFiles([pictures], { labels })).rejects.toThrow('Give both');
    await expect(enhancer.runFiles([at('rendered.txt')], { labels })).rejects.toThrow('its own');
    await expect(enhancer.runFiles([pictures], { gbuffers, labels })).rejects.toThrow('a folder');
  });
});

describe('limpid photorealism enhance', () => {
  it('writes the sound frames of a list, and fails for the others', async () => {
    const at = await sampleFolder();
    const model = await saveTinyGenerator(at());
    rmSync(at('rendered', 'labels', '0001.png'));

    const args = ['rendered.txt', '-o', 'out', '-m', model, '--format', 'webp', '--threads', '1'];
    const { status, stderr } = runLimpid(['photorealism', 'enhance', ...args], { cwd: at() });
    expect(status).toBe(1);
    expect(stderr).toMatch(/1 of 3 inputs failed:\n.*labels.0001\.png/);
    expect(readdirSync(at('out'))).toEqual(['0000.webp', '0002.webp']);
  });
});
