import type { Component } from '@limpid/core/registry';

import { components as networks } from '../networks/components.js';
import { dataComponents } from './data-components.js';
import { stageLoadHook } from './hooks/stage-load-hook.js';
import { flowVisualizationHook } from './hooks/visualization-hook.js';
import { losses } from './losses/index.js';
import { collect, packFlowInputs } from './packing.js';
import { defineFlowTrainer } from './trainers/define-trainer.js';

/** All that an optical flow config can name, beyond the engine's own types. */
export const components: readonly Component[] = [
  ...networks,
  ...networks.map(defineFlowTrainer),
  ...losses,
  ...dataComponents,
  stageLoadHook,
  flowVisualizationHook,
  collect,
  packFlowInputs,
];
