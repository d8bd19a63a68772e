import type { Component } from '@limpid/core/registry';

import { components as data } from '../data/index.js';
import { checkpointHook } from '../hooks/checkpoint-hook.js';
import { earlyStoppingHook } from '../hooks/early-stopping-hook.js';
import { emaHook, twinAverageHook } from '../hooks/ema-hooks.js';
import { loggerHook } from '../hooks/logger-hook.js';
import { pickleDataHook } from '../hooks/pickle-data-hook.js';
import { reduceLrHook, schedulerHook } from '../hooks/scheduler-hooks.js';
import { timerHook } from '../hooks/timer-hook.js';
import { basicVisualizationHook, visualizationHook } from '../hooks/visualization-hooks.js';
import { components as optim } from '../optim/index.js';
import { localBackend } from '../visualization/local-backend.js';
import { mlflowBackend } from '../visualization/mlflow-backend.js';
import { tensorBoardBackend } from '../visualization/tensorboard-backend.js';
import { evaluationLoop } from './evaluation-loop.js';
import { epochLoop, iterationLoop } from './train-loop.js';

/** The types that every config can name. */
export const engineComponents: readonly Component[] = [
  ...data,
  ...optim,
  iterationLoop,
  epochLoop,
  evaluationLoop,
  timerHook,
  loggerHook,
  schedulerHook,
  checkpointHook,
  emaHook,
  twinAverageHook,
  reduceLrHook,
  earlyStoppingHook,
  basicVisualizationHook,
  visualizationHook,
  pickleDataHook,
  localBackend,
  tensorBoardBackend,
  mlflowBackend,
];
