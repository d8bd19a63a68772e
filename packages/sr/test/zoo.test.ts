import { withoutInitialisation } from '@limpid/core/nn';
import { useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import {
  CompactResNet,
  EDSRNet,
  ELAN,
  MSRResNet,
  RCAN,
  RRDBNet,
  RRDBPSNet,
  SRVGGNetCompact,
  SwinIR,
} from '../src/networks/index.js';
import { zoo } from '../src/zoo.js';

const swinIr = (groups, embedDim, heads, options) =>
  new SwinIR({
    ...{ depths: Array(groups).fill(6), numHeads: Array(groups).fill(heads) },
    ...{ embedDim, windowSize: 8, mlpRatio: 2, ...options },
  });
const real = { upsampler: 'nearest+conv', upscale: 4 };

/** The sizes in each publisher's own inference script or config. The first match counts. */
const PUBLISHED_SIZES = [
  [/limpid-x4/, () => new CompactResNet({ numFeat: 48, numBlock: 8, upscale: 4 })],
  [/limpid-x2/, () => new CompactResNet({ numFeat: 32, numBlock: 8, upscale: 2 })],
  [/edsr/, (upscaleFactor) => new EDSRNet({ upscaleFactor })],
  [/swinir.*light/, (upscale) => swinIr(4, 60, 6, { upsampler: 'pixelshuffledirect', upscale })],
  [/swinir-m-real/, () => swinIr(6, 180, 6, real)],
  [/swinir-l-real/, () => swinIr(9, 240, 8, { ...real, resiConnection: '3conv' })],
  [/swinir-color/, () => swinIr(6, 180, 6)],
  [/swinir-car/, () => swinIr(6, 180, 6, { inChans: 1, windowSize: 7 })],
  [/swinir/, (upscale) => swinIr(6, 180, 6, { upsampler: 'pixelshuffle', upscale })],
  [/x2plus/, () => new RRDBNet({ scale: 2, numBlock: 23 })],
  [/anime-6b/, () => new RRDBNet({ numBlock: 6 })],
  [/animevideo/, () => new SRVGGNetCompact({ numConv: 16 })],
  [/general/, () => new SRVGGNetCompact({ numConv: 32 })],
  [/msr|mmagic-srgan/, () => new MSRResNet({ numBlock: 16 })],
  [/hggt-rcan/, () => new RCAN({ numBlock: 20, upscale: 1 })],
  [/hggt-elan/, () => new ELAN()],
  [/hggt-rrdb/, () => new RRDBPSNet()],
  [/esrgan|esrnet|hggt/, () => new RRDBNet({ numBlock: 23 })],
];

beforeAll(() => useBackend());

test.each(zoo)('$name is listed with the size of its network', (entry) => {
  const [, create] = PUBLISHED_SIZES.find(([pattern]) => pattern.test(entry.name));
  const network = withoutInitialisation(() => create(Number(/x(\d)/.exec(entry.name)?.[1])));
  const sizes = [...network.namedParameters().values()].map(({ shape }) =>
    shape.reduce((a, b) => a * b),
  );
  network.dispose();

  expect(entry.architecture).toContain(network.constructor.name);
  expect(entry.parameters).toBe(sizes.reduce((a, b) => a + b));
});

test('no two models share a name or a file in the cache', () => {
  const files = zoo.map(({ weights }) => String(weights.url ?? weights.file ?? weights.bundled));
  expect(new Set(zoo.map(({ name }) => name)).size).toBe(zoo.length);
  expect(new Set(files.map((file) => file.split('/').at(-1))).size).toBe(zoo.length);
});
