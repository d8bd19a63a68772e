import { readFileSync } from 'node:fs';

import { withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { liveTensors, useBackend } from '@limpid/ops';
import { beforeAll, expect, onTestFinished, test } from 'vitest';

import { noise } from '#test-support/images';
import { testData } from '#test-support/paths';

import { estimatePair } from '../../src/inference/estimate-pair.js';
import { CompactFlow, components, RAFT, SMALL_RAFT } from '../../src/networks/index.js';
import { zoo } from '../../src/zoo.js';

/** By their names in the zoo. A reference case holds the official config of each. */
const FAMILIES = {
  CompactFlow: () => new CompactFlow(),
  RAFT: () => official('raft'),
  'RAFT small': () => new RAFT(SMALL_RAFT),
  GMA: () => official('gma'),
  SPyNet: () => official('mmagic-spynet'),
  'PWC-Net': () => official('pwcnet'),
  'IRR-PWC': () => official('irrpwc'),
  MaskFlowNetS: () => official('maskflownets'),
  MaskFlowNet: () => official('maskflownet'),
  LiteFlowNet: () => official('liteflownet'),
  LiteFlowNet2: () => official('liteflownet2'),
  FlowNetS: () => official('flownets'),
  FlowNetC: () => official('flownetc'),
  FlowNet2: () => official('flownet2'),
};

function official(name) {
  const { type, args } = JSON.parse(
    readFileSync(testData('reference', 'flow', `${name}.json`), 'utf8'),
  );
  return new Registry(components).build('network', { type, ...args });
}

beforeAll(() => useBackend(undefined, { threads: 1 }));

test.each(Object.keys(FAMILIES))(
  '%s has its listed size, and takes grey frames of any size',
  async (name) => {
    const network = withoutInitialisation(FAMILIES[name]).train(false);
    onTestFinished(() => network.dispose());
    const parameters = [...network.namedParameters().values()].reduce(
      (sum, { size }) => sum + size,
      0,
    );
    const listed = zoo.filter(({ architecture }) => architecture === name);
    expect(new Set(listed.map((entry) => entry.parameters))).toEqual(new Set([parameters]));

    const before = liveTensors();
    for (const [width, height] of [
      [1, 1],
      [32, 32],
      [67, 21],
    ]) {
      const frame = { shape: [height, width, 1], data: noise(width, height, 1).data };
      const options = network.isIterative ? { iters: 1 } : {};
      const { flow, backwardFlow, occlusion } = await estimatePair(network, frame, frame, options);

      expect(flow).toMatchObject({ width, height, data: { length: 2 * width * height } });
      expect(flow.data.every(Number.isFinite)).toBe(true);
      expect([backwardFlow?.width, occlusion?.shape]).toEqual(
        name === 'IRR-PWC' ? [width, [height, width, 1]] : [undefined, undefined],
      );
    }
    expect(liveTensors()).toBe(before);
  },
);
