import type { BuildContext, ComponentConfig } from '@limpid/core/registry';
import { buildPipeline, type Transform } from '@limpid/engine/data';

/** A bare name is MMFlow's first: MMagic has a `LoadImageFromFile` too, which knows nothing of pairs. */
export function buildFlowPipeline(
  steps: readonly ComponentConfig[],
  context: BuildContext,
): Transform {
  return buildPipeline(
    steps.map((step) => ({ _scope_: 'mmflow', ...step })),
    context,
  );
}
