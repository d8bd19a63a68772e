import { Registry } from '@limpid/core/registry';
import { Random } from '@limpid/ops/random';
import { expect, test } from 'vitest';

import { components } from '../../src/data/index.js';

const registry = new Registry(components);

/** Each pixel holds its own row and column. */
function grid(height, width) {
  const data = Uint8Array.from({ length: height * width * 2 }, (_, at) =>
    at % 2 === 0 ? Math.floor(at / 2 / width) : (at >> 1) % width,
  );
  return { shape: [height, width, 2], data };
}

async function apply(config, arrays, seed = 0, meta = {}) {
  return registry.build('transform', config)({ arrays, meta }, new Random(seed));
}

const corner = ({ data }) => [data[0], data[1]];
const SEEDS = [...Array(12).keys()];

test.each([
  [{ scale: [8, 4] }, [4, 8]],
  [{ scale: 0.5 }, [10, 15]],
  [{ scale: [10, 60], keep_ratio: true }, [10, 15]],
  [{ scale: [12, 12], keep_ratio: true }, [8, 12]],
  [{ scale: [40, -1], keep_ratio: true }, [40, 60]],
  [{ size_factor: 8 }, [16, 24]],
  [{ size_factor: 8, max_size: 20 }, [16, 16]],
])('Resize with %j makes 30×20 pixels %j', async (options, sides) => {
  const { arrays } = await apply({ type: 'Resize', ...options }, { img: grid(20, 30) });
  expect(arrays.img.shape).toEqual([...sides, 2]);
});

test.each([
  [{ type: 'Resize' }, 'either scale or size_factor'],
  [{ type: 'Resize', scale: [8, -1] }, 'only with keep_ratio'],
  [{ type: 'Resize', size_factor: 64 }, 'would become 0×0'],
  [{ type: 'FixedCrop', keys: ['img', 'gt'], crop_size: [2, 2] }, '"gt" is 5×4'],
  [{ type: 'FixedCrop', keys: 'img', crop_size: [2, 2], crop_pos: [30, 0] }, 'outside 30×20'],
  [{ type: 'KeyMapper', mapping: { a: 'imgg' } }, 'Did you mean "img"'],
])('%j is refused', async (config, message) => {
  await expect(apply(config, { img: grid(20, 30), gt: grid(4, 5) })).rejects.toThrow(message);
});

test.each([
  [{ type: 'Crop', keys: 'img', crop_size: [4, 40], random_crop: false }, [4, 9], [1, 0]],
  [{ type: 'FixedCrop', keys: 'img', crop_size: [4, 4], crop_pos: [7, 1] }, [4, 2], [1, 7]],
  [{ type: 'CenterCropLongEdge' }, [6, 6], [0, 1]],
  [
    { type: 'Crop', keys: 'img', crop_size: [8, 3], random_crop: false, is_pad_zeros: true },
    [8, 3],
    [0, 0],
  ],
])('%j cuts its region', async (config, sides, start) => {
  const { arrays } = await apply(config, { img: grid(6, 9) });
  expect([arrays.img.shape.slice(0, 2), corner(arrays.img)]).toEqual([sides, start]);
});

const each = { type: 'Crop', keys: 'img', crop_size: [2, 2] };
const broadcast = { type: 'TransformBroadcaster', mapping: { img: ['a', 'b'] }, transforms: each };

test.each([
  [{ ...each, type: 'FixedCrop', keys: ['a', 'b'] }, true],
  [{ ...each, keys: ['a', 'b'] }, false],
  [{ type: 'RandomCropLongEdge', keys: ['a', 'b'] }, false],
  [{ ...broadcast, share_random_params: true }, true],
  [broadcast, false],
])('%j cuts two images at one random place: %s', async (config, isShared) => {
  const results = await Promise.all(
    SEEDS.map((seed) => apply(config, { a: grid(6, 20), b: grid(6, 20) }, seed)),
  );
  const [a, b] = ['a', 'b'].map((key) => results.map(({ arrays }) => corner(arrays[key]).join()));
  expect(new Set(a).size).toBeGreaterThan(4);
  expect(a.join() === b.join()).toBe(isShared);
});

test("KeyMapper renames an image with its file's path, as MMagic's translation configs use it", async () => {
  const config = {
    type: 'KeyMapper',
    mapping: { img_photo: 'img_A' },
    remapping: { img_photo: 'img_photo' },
  };
  const { arrays, meta } = await apply(config, { img_A: grid(2, 2) }, 0, { img_A_path: 'a.png' });
  expect(arrays.img_photo).toBe(arrays.img_A);
  expect(meta.img_photo_path).toBe('a.png');
});
