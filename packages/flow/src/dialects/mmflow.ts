/** What an MMFlow 0.x config means beyond MMCV's own keys. */
import { isDeepStrictEqual } from 'node:util';

import { type ComponentConfig, componentConfig, isRecord } from '@limpid/core/registry';
import type { Config, Section } from '@limpid/engine/config';
import { z } from 'zod';

import { normalisationOf } from './pipelines.js';

const METRICS = { EPE: 'EndPointError', Fl: 'FlowOutliers' };
const SIZINGS: Readonly<Record<string, string>> = { InputPad: 'pad', InputResize: 'resize' };

const metricName = z.enum(['EPE', 'Fl']);
const metricNames = z.union([metricName.transform((name) => [name]), z.array(metricName).min(1)]);
const pipeline = z.array(componentConfig);

export function flowEstimator(root: Section): Config {
  const model = root.section('model');
  const pipelines = pipelinesIn(root.peek('data'));
  const { mean, std, isRgb } = normalisationOf(pipelines.at(0) ?? [], root.place);
  const sizing = sizingOf(pipelines.flat());
  const metrics = root.section('evaluation').get('metric', metricNames.default(['EPE', 'Fl']));

  return {
    default_scope: 'mmflow',
    model: {
      type: model.get('type'),
      data_preprocessor: { type: 'FlowDataPreprocessor', mean, std, bgr_to_rgb: isRgb },
      ...(sizing && { convention: sizing }),
      ...model.rest(),
    },
    test_evaluator: metrics.map((name) => ({ type: METRICS[name] })),
    // MMCV loads what fits, and the recipes that grow a network stage by stage count on it.
    ...(root.has('load_from') && !root.has('resume_from') && { load_options: { strict: false } }),
  };
}

function pipelinesIn(data: unknown): ComponentConfig[][] {
  if (Array.isArray(data)) {
    return data.flatMap(pipelinesIn);
  }
  if (!isRecord(data)) {
    return [];
  }
  const own = pipeline.safeParse(data.pipeline);
  return own.success ? [own.data] : Object.values(data).flatMap(pipelinesIn);
}

/** The way that all the test pipelines size their frames, for the saved weights to remember. */
function sizingOf(steps: readonly ComponentConfig[]): Config | undefined {
  const [first, ...others] = steps
    .filter(({ type }) => Object.hasOwn(SIZINGS, type))
    .map(({ type, exponent }) => ({ sizing: SIZINGS[type], size_multiple: 2 ** Number(exponent) }));
  return others.every((other) => isDeepStrictEqual(other, first)) ? first : undefined;
}
