import { join } from 'node:path';

import { loadNetwork, saveWeights, storeState } from '@limpid/core/weights';
import { writeSafetensors } from '@limpid/fileio/checkpoint';
import { indexSelect, Random, tensor, tidy } from '@limpid/ops';
import { describe, expect, test } from 'vitest';

import { largestDifference } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { architectures, latticeOf } from '../../src/networks/index.js';
import { PIXELWISE, TINY, tinyNetwork } from '../tiny-model.js';

function composite(batch, height, width) {
  const random = new Random(1);
  const draw = (channels, low) =>
    tensor(
      Float32Array.from({ length: batch * height * width * channels }, () =>
        random.uniform(low, 1),
      ),
      [batch, height, width, channels],
    );
  return { image: draw(3, -1), mask: draw(1, 0) };
}

const outputOf = (network) =>
  tidy(() =>
    network
      .call(composite(1, 8, 12))
      .levels.at(-1)
      .dataSync(),
  );

test('a residual network starts by changing nothing, by its MLPs or its LUT', async () => {
  const network = await tinyNetwork({ ...PIXELWISE, residual: true });
  tidy(() => {
    const input = composite(2, 9, 7);
    const { levels, lutImage } = network.call(input);
    expect(largestDifference(levels[0].dataSync(), input.image.dataSync())).toBeLessThan(0.02);
    expect(largestDifference(lutImage.dataSync(), input.image.dataSync())).toBeLessThan(0.02);
  });
});

test('pixelwise, some rows and columns decode as they do in the whole picture', async () => {
  const network = await tinyNetwork(PIXELWISE);
  tidy(() => {
    const overview = composite(1, 21, 30);
    // As many pixels as the table has entries, which the released weights treat apart.
    const [rows, columns] = [
      [0, 3, 4, 11, 20],
      [2, 9, 10, 17, 28],
    ];
    const pick = (x) => indexSelect(indexSelect(x, 1, rows), 2, columns);
    const whole = latticeOf({ height: 21, width: 30 });
    const lattice = {
      rows: Float32Array.from(rows, (row) => whole.rows[row]),
      columns: Float32Array.from(columns, (column) => whole.columns[column]),
    };

    const [image, mask] = [overview.image, overview.mask].map(pick);
    const [some] = network.call({ image, mask, overview, coordinates: [[lattice]] }).levels;
    const [all] = network.call(overview).levels;
    expect(largestDifference(some.dataSync(), pick(all).dataSync())).toBeLessThan(1e-5);
  });
});

describe('checkpoints', () => {
  const HRNET = {
    width: 2,
    stem_channels: 3,
    bottlenecks: 2,
    blocks: 2,
    modules: [2, 1],
    ocr_channels: 6,
  };

  async function writeState(network, change) {
    const path = join(scratchFolder(), 'weights.safetensors');
    await writeSafetensors(path, new Map(change([...(await storeState(network))])));
    return path;
  }

  test.each([
    {},
    { hrnet: HRNET, embedding_dim: 3, lut_hidden: 5 },
    { base_size: 64, max_channels: 10, content_layers: [3, 1, 2], appearance_layers: 2 },
  ])('the shapes alone give back the network of %j', async (changes) => {
    const original = await tinyNetwork(changes);
    const { network, config } = await loadNetwork(
      await writeState(original, (all) => all),
      architectures,
    );
    expect(config).toMatchObject({ ...TINY, ...changes });
    expect(outputOf(network)).toEqual(outputOf(original));
    network.dispose();
  });

  test('what shapes cannot show comes from the saved config', async () => {
    const changes = { ...PIXELWISE, residual: true, hrnet: { ...HRNET, region_scale: 9 } };
    const path = join(scratchFolder(), 'weights.safetensors');
    await saveWeights(path, await tinyNetwork(changes), { config: { ...TINY, ...changes } });
    const { network } = await loadNetwork(path, architectures);
    expect(network.settings).toMatchObject({
      handOver: 'pixelwise',
      residual: true,
      hrnet: { regionScale: 9 },
    });
    network.dispose();
  });

  test("the authors' files load, with their optimizer and keys that the network lacks", async () => {
    const original = await tinyNetwork();
    const path = await writeState(original, (all) => [
      ...all.map(([key, value]) => [`model.${key}`, value]),
      ['model.backbone.model.decoder.unused.weight', all[0][1]],
      ['optimizer.state.0.exp_avg', all[0][1]],
    ]);

    const { network } = await loadNetwork(path, architectures);
    expect(outputOf(network)).toEqual(outputOf(original));
    network.dispose();
  });

  test('a missing weight is named', async () => {
    const missing = 'backbone.model.decoder.deconv_blocks.1.block.0.bias';
    const path = await writeState(await tinyNetwork(), (all) =>
      all.filter(([key]) => key !== missing),
    );
    await expect(loadNetwork(path, architectures)).rejects.toThrow(missing);
  });
});
