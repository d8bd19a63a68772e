import { isDerived } from '@limpid/core/nn';
import { listSome } from '@limpid/fileio/base';
import {
  add,
  differentiate,
  dispose,
  isSameShape,
  isTensor,
  mul,
  sum,
  tensor,
  type Tensor,
  tidy,
} from '@limpid/ops';

import type { ArrayAdapter, PlainArray, Subject, TensorAdapter } from './adapter.js';
import { inputsOf, type RecordedCase, weightsOf } from './case-file.js';
import { gradientProblems, outputProblems } from './compare.js';
import { seeded } from './seeded.js';

const PROBE_CENTER = 0.5;

type Tensors = Record<string, Tensor>;

export async function checkArrays(
  recorded: RecordedCase,
  adapter: ArrayAdapter,
  forwardOnly: boolean,
): Promise<string[]> {
  if (needsGradients(recorded, forwardOnly)) {
    return ['the case has gradients, which an adapter for plain arrays cannot give'];
  }

  const computed = await adapter.compute(Object.fromEntries(inputsOf(recorded)), recorded);
  const outputs = Object.entries(computed).map(
    ([name, value]) =>
      [name, typeof value === 'number' ? { shape: [], data: [value] } : value] as const,
  );
  return outputProblems(recorded, new Map(outputs));
}

export async function checkTensors(
  recorded: RecordedCase,
  adapter: TensorAdapter,
  forwardOnly: boolean,
): Promise<string[]> {
  const subject = await adapter.create(recorded);
  const inputs: Tensors = {};
  const results: unknown[] = [];
  try {
    const state = loadWeights(recorded, subject);
    inputsOf(recorded).forEach(({ data, shape }, name) => (inputs[name] = tensor(data, shape)));
    const run = (): Tensors => {
      const outputs = subject.run(inputs);
      return isTensor(outputs) ? { output: outputs } : outputs;
    };

    if (!needsGradients(recorded, forwardOnly)) {
      const outputs = tidy(run);
      results.push(outputs);
      return outputProblems(recorded, await readArrays(outputs));
    }

    const keys = Object.keys(recorded.gradientNorms);
    const sources = keys.map((key) => state.get(key) ?? inputs[key.replace(/^input\//, '')]);
    const { value, gradients } = differentiate(() => probe(recorded, run()), sources);
    results.push(value, gradients);

    const named = keys.flatMap((key, index) =>
      gradients[index] ? [[key, gradients[index]] as const] : [],
    );
    return [
      ...outputProblems(recorded, await readArrays(value.outputs)),
      ...gradientProblems(recorded, await readArrays(Object.fromEntries(named))),
    ];
  } finally {
    dispose(inputs, results);
    subject.module?.dispose();
  }
}

function needsGradients({ gradientNorms }: RecordedCase, forwardOnly: boolean): boolean {
  return !forwardOnly && Object.keys(gradientNorms).length > 0;
}

/** Loads strictly, as a checkpoint would be, and returns the module's tensors by the case's keys. */
function loadWeights(
  recorded: RecordedCase,
  { module, keyOf = (key) => key }: Subject,
): Map<string, Tensor> {
  const unfilled = new Map(module?.train(recorded.training).stateDict());
  const loaded = new Map<string, Tensor>();
  // A weight that upstream has under two names may have only one here.
  const twins = new Map(
    recorded.weights.map((entry) => [entry[0], entry[2] === 'same' && entry[3]]),
  );

  for (const [key, { data, shape }] of weightsOf(recorded)) {
    const twin = twins.get(key);
    if (twin && keyOf(twin) === keyOf(key)) {
      continue;
    }
    const target = unfilled.get(keyOf(key));
    if (target === undefined || !isSameShape(target.shape, shape)) {
      throw new Error(`the module has no ${keyOf(key)} of shape [${shape.join(', ')}]`);
    }
    tidy(() => target.assign(tensor(data, shape)));
    unfilled.delete(keyOf(key));
    loaded.set(key, target);
  }

  recorded.weights.forEach(([key]) => unfilled.delete(keyOf(key)));
  // A checkpoint too may lack a constant that the module computes itself.
  const missing = [...unfilled].filter(([, value]) => !isDerived(value)).map(([key]) => key);
  if (missing.length > 0) {
    throw new Error(`the case has no weights for ${listSome(missing)}`);
  }
  return loaded;
}

/** The number whose gradients the case records: the outputs, weighted by seeded values. */
function probe(recorded: RecordedCase, outputs: Tensors): { loss: Tensor; outputs: Tensors } {
  const terms = Object.entries(outputs)
    .filter(([name]) => name in recorded.outputs)
    .map(([name, output]) =>
      sum(mul(output, tensor(seeded(`probe/${name}`, output.shape, PROBE_CENTER), output.shape))),
    );
  return { loss: terms.reduce((a, b) => add(a, b), tensor([0], [])), outputs };
}

async function readArrays(tensors: Tensors): Promise<Map<string, PlainArray>> {
  const arrays = new Map<string, PlainArray>();
  for (const [name, each] of Object.entries(tensors)) {
    arrays.set(name, { shape: each.shape, data: await each.data() });
  }
  return arrays;
}
