import type { TaskPackage } from '@limpid/core/command-kit';
import { task as deblur } from '@limpid/deblur/commands';
import { task as flow } from '@limpid/flow/commands';
import { task as gan } from '@limpid/gan/commands';
import { task as harmonization } from '@limpid/harmonization/commands';
import { task as sr } from '@limpid/sr/commands';
import { task as videoSr } from '@limpid/video-sr/commands';

import type { ModelIdentity } from '../worker/messages.js';
import type { TaskName } from './api.js';

export const TASK_PACKAGES: readonly TaskPackage[] = [
  sr,
  videoSr,
  flow,
  gan,
  harmonization,
  deblur,
];

/** An image network also takes a video, frame by frame. */
const UPSCALING: TaskName[] = ['upscale', 'upscale-video'];

/** By the task that a zoo entry or a network's descriptor states. */
const TASKS: Readonly<Record<string, TaskName[] | undefined>> = {
  sr: UPSCALING,
  'image-sr': UPSCALING,
  denoise: UPSCALING,
  enhance: UPSCALING,
  'jpeg-car': UPSCALING,
  deblur: ['deblur'],
  harmonization: ['harmonize'],
  flow: ['flow'],
  'video-sr': ['upscale-video'],
  generation: ['generate'],
};

/** The studio's tasks that a model can do. */
export function tasksOf({ task, architecture }: ModelIdentity): TaskName[] {
  return architecture === 'VideoINR' ? ['slowmo', 'upscale-video'] : (TASKS[task] ?? []);
}
