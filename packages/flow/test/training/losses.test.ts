import { Registry } from '@limpid/core/registry';
import { differentiate, full, tensor, type Tensor, type Tensor4D, useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, it } from 'vitest';

import type { Predictions } from '../../src/networks/flow-network.js';
import { losses } from '../../src/training/losses/index.js';
import { supervise } from '../../src/training/trainers/supervision.js';

const registry = new Registry(losses);
const weights = { level2: 1 };
const epe = (options = {}) =>
  registry.build('flow_loss', { type: 'MultiLevelEPE', weights, ...options });
const sequence = registry.build('flow_loss', { type: 'SequenceLoss' });

const pixel = (...values: number[]) => tensor(values, [1, 1, 1, values.length]) as Tensor4D;
const pyramid = (flow: Tensor4D, flowDiv = 1) =>
  ({ kind: 'pyramid', flowDiv, flow: { level2: [flow] } }) satisfies Predictions;
const valueOf = (x: Tensor | undefined) => x?.dataSync()[0];

beforeAll(() => useBackend(undefined, { threads: 1 }));

describe('a multi-level loss', () => {
  it("divides the truth by the network's flow_div", () => {
    expect(valueOf(epe().call(pyramid(pixel(0, 0), 10), pixel(30, 40)))).toBeCloseTo(5);
  });

  it('averages over every pixel where there is no mask', () => {
    const loss = epe({ reduction: 'mean', p: 1 });
    const [flow, truth] = [full([2, 2, 3, 2], 1), full([2, 4, 6, 2], 4)] as Tensor4D[];
    expect(valueOf(loss.call(pyramid(flow), truth))).toBeCloseTo(6);
  });

  it('has a zero gradient where the prediction is exact', () => {
    const flow = pixel(3, 4);
    const { gradients } = differentiate(() => epe().call(pyramid(flow), pixel(3, 4)), [flow]);
    expect(Array.from(gradients[0]!.dataSync(), Math.abs)).toEqual([0, 0]);
  });

  it('is zero when no pixel is valid', () => {
    const loss = epe({ reduction: 'mean' });
    expect(valueOf(loss.call(pyramid(pixel(1, 1)), pixel(5, 5), pixel(0)))).toBe(0);
  });

  it.each([
    [{ weights: { level3: 1 } }, 'a weight for "level3", but the network predicts only level2'],
    [{ weights: {} }, 'at least one level'],
    [{ flow_div: 20 }, 'the loss has flow_div 20 and the network 1'],
    [{ q: 0.4 }, 'both q and eps'],
    [{ p: 3 }, 'must be 1 or 2'],
  ])('refuses %j', (options, problem) => {
    expect(() => epe(options).call(pyramid(pixel(0, 0)), pixel(0, 0))).toThrow(problem);
  });
});

it('names the loss that suits the network', () => {
  const flow = pixel(0, 0);
  expect(() => epe().call({ kind: 'sequence', flows: [flow] }, flow)).toThrow('Use SequenceLoss');
  expect(() => sequence.call(pyramid(flow), flow)).toThrow('Use MultiLevelEPE');
});

describe('flow with occlusion', () => {
  const predictions = () => ({
    ...pyramid(pixel(0, 0)),
    backwardFlow: { level2: [pixel(0, 0)] },
    occlusion: { level2: [pixel(0)] },
    backwardOcclusion: { level2: [pixel(0)] },
  });
  const both = () => ({
    flow: epe(),
    occlusion: registry.build('occlusion_loss', { type: 'MultiLevelBCE', weights }),
  });

  it('averages the directions that are known, and raises the smaller loss to the larger', () => {
    const truth = { flow_gt: pixel(3, 4), flow_bw_gt: pixel(0, 1), occ_gt: pixel(1) };
    const terms = supervise(predictions(), truth, both());

    expect(valueOf(terms.loss_flow)).toBeCloseTo(3);
    expect(valueOf(terms.loss_occ)).toBeCloseTo(Math.LN2);
    expect(valueOf(terms.loss)).toBeCloseTo(6);
  });

  it('stays finite when one loss is zero', () => {
    const truth = { flow_gt: pixel(3, 4), valid: pixel(0), occ_gt: pixel(1) };
    expect(valueOf(supervise(predictions(), truth, both()).loss)).toBeCloseTo(Math.LN2);
  });

  it('refuses an occlusion loss for a network that predicts none', () => {
    expect(() => supervise(pyramid(pixel(0, 0)), { flow_gt: pixel(0, 0) }, both())).toThrow(
      'predicts no occlusion',
    );
  });
});
