// Each step is imported as it runs, as half of them need no tensor library.
import {
  interruptSignal,
  type JsonFlag,
  printNotice,
  printResult,
  ProgressBar,
} from '@limpid/core/command-kit';
import { LimpidError, listSome } from '@limpid/fileio/base';

import type { SetFault } from '../labels/ballots.js';
import type { CollectOptions } from '../steps/collect.js';
import type { DegradeOptions } from '../steps/degrade.js';
import type { EnhanceOptions } from '../steps/enhance.js';
import type { EvaluateOptions } from '../steps/evaluate.js';
import type { RegroupOptions } from '../steps/regroup.js';
import type { SelectPatchesOptions } from '../steps/select-patches.js';
import { listFaults, type StepOptions } from '../steps/step.js';
import { counted, formatAgreement, formatScores } from './reports.js';

type Writing = JsonFlag & { readonly output: string };

export type EnhanceFlags = Writing & EnhanceOptions & { readonly model?: string[] };
export type SelectFlags = Writing & SelectPatchesOptions;
export type RegroupFlags = Writing & RegroupOptions;
export type CollectFlags = Writing & CollectOptions;
export type DegradeFlags = Writing & DegradeOptions;
export type EvaluateFlags = JsonFlag & EvaluateOptions;

const LEFT_ALONE = 'Left as they are (--overwrite replaces them)';

export async function runEnhance(photos: string[], flags: EnhanceFlags): Promise<void> {
  const { enhance } = await import('../steps/enhance.js');
  const report = await withProgress('Enhancing', (step) =>
    enhance(photos, flags.output, { ...flags, ...step, models: flags.model }),
  );

  printResult(flags, report, `${flags.output}  ${counted(report.written.length, 'image')}`);
  mention('Not taken as input images', report.ignored);
  mention(LEFT_ALONE, report.skipped);
  throwIfAny(report.failed, 'photo');
}

export async function runSelectPatches(input: string, flags: SelectFlags): Promise<void> {
  const { selectPatches } = await import('../steps/select-patches.js');
  const report = await withProgress('Selecting', (step) =>
    selectPatches(input, flags.output, { ...flags, ...step }),
  );

  const kept = counted(report.patches.length, 'patch', 'patches');
  const dropped = `${report.flat} with too little detail, ${report.unchanged} that hardly changed`;
  printResult(flags, report, `${flags.output}  ${kept}  dropped: ${dropped}`);
  mention('Too small for a patch on the grid', report.small);
  throwIfAny(report.failed, 'image');
}

export async function runRegroup(input: string, flags: RegroupFlags): Promise<void> {
  const { regroup } = await import('../steps/regroup.js');
  const report = await withProgress('Regrouping', (step) =>
    regroup(input, flags.output, { ...flags, ...step }),
  );

  const lines = report.groups.map(({ folder, sets }) => `${folder}  ${counted(sets, 'set')}`);
  printResult(flags, report, lines.join('\n'));
  throwIfAny(report.failed, 'set');
}

export async function runCollect(inputs: string[], flags: CollectFlags): Promise<void> {
  const { collect } = await import('../steps/collect.js');
  const report = await withProgress('Collecting', (step) =>
    collect(inputs, flags.output, { ...flags, ...step }),
  );

  const { images, agreement, leftOut } = report;
  const heading = `${images}  ${counted(agreement.sets, 'set')}`;
  printResult(flags, report, `${heading}\n${formatAgreement(agreement)}`);
  if (leftOut > 0) {
    printNotice(`Left out for too few positive versions: ${counted(leftOut, 'set')}`);
  }
  throwIfAny(report.failed, 'set');
}

export async function runDegrade(input: string, flags: DegradeFlags): Promise<void> {
  const { degrade } = await import('../steps/degrade.js');
  const report = await withProgress('Degrading', (step) =>
    degrade(input, flags.output, { ...flags, ...step }),
  );

  printResult(flags, report, `${flags.output}  ${counted(report.written.length, 'image')}`);
  mention(LEFT_ALONE, report.skipped);
  throwIfAny(report.failed, 'set');
}

export async function runEvaluate(
  results: string,
  sets: string,
  flags: EvaluateFlags,
): Promise<void> {
  const { evaluate } = await import('../steps/evaluate.js');
  const report = await withProgress('Scoring', (step) =>
    evaluate(results, sets, { ...flags, ...step }),
  );

  printResult(flags, report, formatScores(report));
  mention('Not scored, as they have no positive version', report.withoutPositive);
  mention('Not scored, as they have no result', report.withoutResult);

  const { psnr, ssim, lpips, dists } = report.mean;
  const runsNetwork = (lpips ?? dists) !== undefined;
  const isUnused = {
    '--y-channel': flags.yChannel && (psnr ?? ssim) === undefined,
    '--alexnet': flags.alexnet && lpips === undefined,
    '--vgg16': flags.vgg16 && dists === undefined,
    '--backend': flags.backend !== 'auto' && !runsNetwork,
    '--threads': flags.threads && !runsNetwork,
  };
  const unused = Object.entries(isUnused).flatMap(([flag, applies]) => (applies ? [flag] : []));
  mention('Not used by these metrics', unused);
}

function withProgress<Report>(
  title: string,
  work: (step: StepOptions) => Promise<Report>,
): Promise<Report> {
  const bar = new ProgressBar(title);
  const step: StepOptions = {
    signal: interruptSignal(),
    onProgress: ({ done, total }) => bar.update(done, total),
  };
  return work(step).finally(() => bar.clear());
}

function mention(heading: string, items: readonly string[]): void {
  if (items.length > 0) {
    printNotice(`${heading}: ${listSome(items)}`);
  }
}

function throwIfAny(failed: readonly SetFault[], kind: string): void {
  if (failed.length > 0) {
    throw new LimpidError(`${counted(failed.length, kind)} left out:${listFaults(failed)}`);
  }
}
