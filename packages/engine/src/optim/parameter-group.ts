import type { Variable } from '@limpid/ops';

/** The settings of an optimizer that may differ between parameters, and that schedulers change. */
export interface Settings {
  lr: number;
  weightDecay: number;
  /** The first beta, for an Adam-like optimizer. Adagrad has none. */
  momentum?: number;
}

/** Parameters that share their settings. */
export interface ParameterGroup extends Settings {
  /** The settings before any scheduler changed them. */
  readonly initial: Settings;
  readonly parameters: Map<string, Variable>;
}

/** A parameter to train, and how its settings relate to the optimizer's. */
export interface WeightedParameter {
  readonly name: string;
  readonly parameter: Variable;
  readonly lrMult?: number;
  readonly decayMult?: number;
}

/** One group for each pair of multipliers. The first, perhaps empty, has the settings as given. */
export function groupParameters(
  parameters: readonly WeightedParameter[],
  settings: Settings,
): ParameterGroup[] {
  const groups = new Map<string, ParameterGroup>();
  const groupFor = (lrMult = 1, decayMult = 1): ParameterGroup => {
    const key = `${lrMult} ${decayMult}`;
    if (!groups.has(key)) {
      const initial = {
        ...settings,
        lr: settings.lr * lrMult,
        weightDecay: settings.weightDecay * decayMult,
      };
      groups.set(key, { ...initial, initial, parameters: new Map() });
    }
    return groups.get(key)!;
  };

  groupFor();
  for (const { name, parameter, lrMult, decayMult } of parameters) {
    groupFor(lrMult, decayMult).parameters.set(name, parameter);
  }
  return [...groups.values()];
}
