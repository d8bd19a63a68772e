import type { Component } from '@limpid/core/registry';

import { constructors } from './constructors.js';
import { optimizers } from './optimizers.js';
import { basicsrSchedulers } from './schedulers/basicsr.js';
import { linearLrInterval } from './schedulers/linear-interval.js';
import { mmengineSchedulers } from './schedulers/mmengine.js';
import { multiStageSchedulers } from './schedulers/multi-stage.js';
import { oneCycleSchedulers } from './schedulers/one-cycle.js';
import { plateauSchedulers } from './schedulers/plateau.js';
import { wrapperComponents } from './wrapper-components.js';

export const components: Component[] = [
  ...optimizers,
  ...wrapperComponents,
  ...constructors,
  ...mmengineSchedulers,
  ...oneCycleSchedulers,
  ...plateauSchedulers,
  ...multiStageSchedulers,
  ...basicsrSchedulers,
  linearLrInterval,
];
