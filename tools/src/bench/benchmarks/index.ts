import type { Benchmark } from '../benchmark.js';
import { checkpoint } from './checkpoint.js';
import { esrganStep } from './esrgan-step.js';
import { compact, rrdbnet } from './forward.js';
import { lmdb } from './lmdb.js';
import { memory } from './memory.js';
import { startup } from './startup.js';
import { trainStep } from './train-step.js';

export const benchmarks: readonly Benchmark[] = [
  // One a line.
  compact,
  rrdbnet,
  trainStep,
  esrganStep,
  startup,
  memory,
  checkpoint,
  lmdb,
];
