/** Which frames of a clip a training sample takes. */
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { bounce } from '../../frame-window.js';

/** More than any network trains on, and few enough to list. */
const MOST_FRAMES = 10_000;

export const frameCount = z.int().positive().max(MOST_FRAMES);

/** One is drawn for each sample: 1 takes every frame, and 2 every other. */
export const intervalList = z.array(z.int().positive()).min(1).default([1]);

export interface Run {
  readonly count: number;
  readonly interval: number;
  /** Where it should start. Without it, or if the run would leave the clip, that is drawn. */
  readonly first?: number | undefined;
}

/** A clip that is too short for the run plays forwards and backwards, so its motion stays smooth. */
export function drawRun(length: number, { count, interval, first }: Run, random: Random): number[] {
  const room = length - spanOf(count, interval);
  const fits = first !== undefined && first >= 0 && first <= room;
  const start = room < 0 || fits ? (first ?? 0) : random.integer(0, room);
  return Array.from({ length: count }, (_, step) => bounce(start + step * interval, length));
}

/** The run whose middle frame is `centre`, if there is room round it. */
export function runRound(centre: number, count: number, interval: number): Run {
  return { count, interval, first: centre - Math.floor(count / 2) * interval };
}

export function spanOf(count: number, interval: number): number {
  return (count - 1) * interval + 1;
}

export function pick<Item>(items: readonly Item[], indices: readonly number[]): Item[] {
  return indices.map((index) => items[index]);
}
