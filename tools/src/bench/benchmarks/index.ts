import type { Benchmark } from '../benchmark.js';
import { checkpoint } from './checkpoint.js';
import { esrganStep } from './esrgan-step.js';
import { pwcnet, raft } from './flow.js';
import { compact, edsr, rcan, rrdbnet, swinir } from './forward.js';
import { lmdb } from './lmdb.js';
import { memory } from './memory.js';
import { metrics } from './metrics.js';
import { startup } from './startup.js';
import { trainStep } from './train-step.js';

export const benchmarks: readonly Benchmark[] = [
  // One a line.
  compact,
  rrdbnet,
  edsr,
  rcan,
  swinir,
  raft,
  pwcnet,
  trainStep,
  esrganStep,
  startup,
  memory,
  checkpoint,
  lmdb,
  metrics,
];
