import type { Benchmark } from '../benchmark.js';
import { annotator } from './annotator.js';
import { checkpoint } from './checkpoint.js';
import { deblurMemory, deblurStep } from './deblur.js';
import { esrganStep } from './esrgan-step.js';
import { fid } from './fid.js';
import { pwcnet, raft } from './flow.js';
import { compact, edsr, rcan, rrdbnet, swinir } from './forward.js';
import { hinet } from './harmonization.js';
import { lmdb } from './lmdb.js';
import { memory } from './memory.js';
import { exactNeighbours, neighbours } from './neighbours.js';
import { metrics } from './metrics.js';
import { patchSelection } from './patch-selection.js';
import { epeHr, epeHrNew } from './photorealism.js';
import { startup } from './startup.js';
import { studio } from './studio.js';
import { narrowStyleGan2Step, styleGan2, styleGan2Step } from './stylegan2.js';
import { trainStep } from './train-step.js';
import { videoMemory } from './video-memory.js';
import { basicVsr, basicVsrPlusPlus, edvr } from './video-networks.js';

export const benchmarks: readonly Benchmark[] = [
  // One a line.
  compact,
  rrdbnet,
  edsr,
  rcan,
  swinir,
  raft,
  pwcnet,
  basicVsr,
  basicVsrPlusPlus,
  edvr,
  epeHr,
  epeHrNew,
  hinet,
  trainStep,
  esrganStep,
  styleGan2,
  styleGan2Step,
  narrowStyleGan2Step,
  deblurStep,
  deblurMemory,
  startup,
  annotator,
  studio,
  memory,
  videoMemory,
  checkpoint,
  lmdb,
  metrics,
  fid,
  patchSelection,
  neighbours,
  exactNeighbours,
];
