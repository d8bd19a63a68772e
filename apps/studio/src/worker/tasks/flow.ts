import { createFlowEstimator, type Image, renderFlow } from '@limpid/flow';
import { longestVector } from '@limpid/flow/field';

import type { RequestOf } from '../../server/api.js';
import type { JobContext } from '../job-context.js';

/** Odd, so that one pixel is the centre. */
const WHEEL_SIDE = 201;

export async function estimateFlow(
  { first, second, iters }: RequestOf<'flow'>,
  context: JobContext,
): Promise<void> {
  const estimator = await context.load(createFlowEstimator);
  const options = { ...context.running, iters, flowOnly: true };
  const flow = await estimator.run(context.pathOf(first), context.pathOf(second), options);
  context.announce(flow, { maxFlow: longestVector(flow) });

  context.advance('saving');
  await context.addImage(flow.render(), { role: 'result', suffix: 'flow' });
  await context.addImage(wheel(), { role: 'wheel', suffix: 'wheel' });

  const path = context.newPath('flo');
  await flow.save(path);
  const traits = { kind: 'flow', width: flow.width, height: flow.height } as const;
  const file = { path, extension: 'flo', traits };
  context.report({ type: 'output', output: { role: 'vectors', suffix: 'flow', file } });
}

/** Unlike `colourWheel`, it is fully saturated on its inscribed circle, so it can be shown round. */
function wheel(): Image {
  const radius = (WHEEL_SIDE - 1) / 2;
  const data = new Float32Array(2 * WHEEL_SIDE ** 2);
  for (let pixel = 0; pixel < WHEEL_SIDE ** 2; pixel++) {
    data[2 * pixel] = (pixel % WHEEL_SIDE) - radius;
    data[2 * pixel + 1] = Math.floor(pixel / WHEEL_SIDE) - radius;
  }
  return renderFlow({ width: WHEEL_SIDE, height: WHEEL_SIDE, data }, { maxFlow: radius });
}
