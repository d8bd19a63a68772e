import { join, resolve } from 'node:path';

import { printNotice, printResult } from '@limpid/core/command-kit';

import { type Step, type StepOutcome, StepRecord } from '../matching/step-record.js';
import type { PrepareFlags } from './data-flags.js';
import { readPicturePaths, throwFailures } from './data-session.js';
import {
  collectStep,
  filterStep,
  searchStep,
  type StepReport,
  weighStep,
} from './matching-steps.js';

type PlannedStep = Omit<Step, 'run'> & { run(): Promise<StepReport> };

const WITHOUT_RUNNING = {
  skipped: 'up to date',
  kept: 'kept, since something else wrote its files. They are not checked against the flags.',
};

export async function runPrepare(
  rendered: string,
  photos: string,
  flags: PrepareFlags,
): Promise<void> {
  const plan = planSteps(await readPicturePaths(rendered), await readPicturePaths(photos), flags);
  const record = await StepRecord.open(flags.output, flags.overwrite);

  const steps: (StepOutcome & { name: string })[] = [];
  for (const step of plan) {
    let report: StepReport | undefined;
    const outcome = await record.ensure({
      ...step,
      run: async () => (report = await step.run()).failures ?? [],
    });
    printNotice(
      `${step.name}: ${outcome.status === 'ran' ? report?.text : WITHOUT_RUNNING[outcome.status]}`,
    );
    steps.push({ name: step.name, ...outcome, ...report?.figures });
  }

  const [matches, weights] = plan.slice(-2).map(({ outputs }) => outputs[0]);
  printResult(flags, { matches, weights, steps }, `${matches}\n${weights}`);
  throwFailures(steps.flatMap(({ failures }) => failures));
}

function planSteps(rendered: string[], photos: string[], flags: PrepareFlags): PlannedStep[] {
  const { output, features, vgg16, crops, cropSize, seed, k, method, maxDistance } = flags;
  const [source, target] = Object.entries({ source: rendered, target: photos }).map(
    ([set, pictures]): PlannedStep => {
      const outputs = ['csv', 'npz'].map((extension) => join(output, `crop_${set}.${extension}`));
      return {
        name: `collect-crops (${set})`,
        settings: { features, crops, cropSize, seed },
        sources: [...pictures, ...(vgg16 === undefined ? [] : [resolve(vgg16)])],
        outputs,
        run: () => collectStep(pictures, outputs, flags),
      };
    },
  );
  const [sourceTable, sourceArrays] = source.outputs;
  const [targetTable, targetArrays] = target.outputs;
  const [knn, matches, weights] = ['knn.npz', 'matched_crops.csv', 'crop_weights.npz'].map((name) =>
    join(output, name),
  );

  return [
    source,
    target,
    {
      name: 'find-knn',
      settings: { k, method },
      inputs: [sourceArrays, targetArrays],
      outputs: [knn],
      run: () => searchStep(sourceArrays, targetArrays, knn, flags),
    },
    {
      name: 'filter',
      settings: { maxDistance },
      inputs: [knn, sourceTable, targetTable],
      outputs: [matches],
      run: () => filterStep([knn, sourceTable, targetTable], matches, maxDistance),
    },
    {
      name: 'compute-weights',
      settings: {},
      inputs: [matches],
      outputs: [weights],
      run: () => weighStep(matches, weights),
    },
  ];
}
