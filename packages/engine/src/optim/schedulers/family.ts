import { type Component, defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import type { Settings } from '../parameter-group.js';
import {
  type Rule,
  RuleScheduler,
  type RunLength,
  type SchedulerFactory,
  type Window,
} from './scheduler.js';

const SETTINGS = { lr: 'lr', momentum: 'momentum', weight_decay: 'weightDecay' } as const;

/** The options that every MMEngine scheduler takes. */
export const windowOptions = z.strictObject({
  begin: z.number().nonnegative().default(0),
  end: z.number().positive().optional(),
  byEpoch: z.boolean().default(true),
  convertToIterBased: z.boolean().default(false),
  // Dumped configs spell out these defaults. Other values have no meaning here.
  lastStep: z.literal(-1).optional(),
  verbose: z.literal(false).optional(),
});

type WindowOptions = z.output<typeof windowOptions>;

export interface Span {
  /** Steps in the window. */
  readonly length: number;
  /** Steps for each that the config counts: an epoch's iterations when converted, otherwise 1. */
  readonly unit: number;
}

/** Defines `NAMELR`, `NAMEMomentum` and `NAMEParamScheduler`, which differ in the setting alone. */
export function defineFamily<Schema extends z.ZodObject>(
  name: string,
  options: Schema,
  create: (options: z.output<Schema>, setting: keyof Settings) => SchedulerFactory,
  scope = 'mmengine',
): Component[] {
  const shared = { kind: 'scheduler', scope } as const;
  const paramName = z.enum(['lr', 'momentum', 'weight_decay']);
  type Named = z.output<Schema> & { paramName: z.output<typeof paramName> };

  return [
    defineComponent({
      ...shared,
      name: `${name}LR`,
      options,
      create: (given) => create(given as z.output<Schema>, 'lr'),
    }),
    defineComponent({
      ...shared,
      name: `${name}Momentum`,
      options,
      create: (given) => create(given as z.output<Schema>, 'momentum'),
    }),
    defineComponent({
      ...shared,
      name: `${name}ParamScheduler`,
      options: (options as z.ZodObject).safeExtend({ paramName }) as z.ZodType as z.ZodType<Named>,
      create: (given) => create(given, SETTINGS[given.paramName]),
    }),
  ];
}

/** Makes schedulers that follow the rule that `ruleFor` gives. */
export function following<Options extends WindowOptions>(
  ruleFor: (options: Options, span: Span) => Rule,
): (options: Options, setting?: keyof Settings) => SchedulerFactory {
  return (options, setting = 'lr') =>
    (groups, run) => {
      const window = windowOf(options, setting, run);
      if (window.byEpoch && run.maxEpochs === undefined) {
        throw new LimpidError(
          'it counts epochs, but the training loop counts iterations, so it would never step. ' +
            'Set by_epoch: false or convert_to_iter_based: true.',
        );
      }

      const span = { length: window.end - window.begin, unit: unitOf(options, run) };
      return new RuleScheduler(groups, window, ruleFor(options, span));
    };
}

/** A window with no `end` lasts as long as the run. */
export function windowOf(options: WindowOptions, setting: keyof Settings, run: RunLength): Window {
  if (options.convertToIterBased && !options.byEpoch) {
    throw new LimpidError('convert_to_iter_based converts epochs, so by_epoch must be true.');
  }
  if (options.end !== undefined && options.end <= options.begin) {
    throw new LimpidError(`end (${options.end}) must be after begin (${options.begin}).`);
  }

  const byEpoch = options.byEpoch && !options.convertToIterBased;
  const unit = unitOf(options, run);
  const runEnd = byEpoch ? (run.maxEpochs ?? Infinity) : run.maxIters;
  const end = options.end === undefined ? runEnd : Math.floor(options.end * unit);
  return { setting, byEpoch, begin: Math.floor(options.begin * unit), end };
}

function unitOf({ convertToIterBased }: WindowOptions, { epochLength }: RunLength): number {
  return convertToIterBased ? epochLength : 1;
}
