import { nestStates, stateWithin, type TrainingState } from '../optim/index.js';
import { type Hook, PRIORITIES, type Priority, type Stage } from './hook.js';

export interface HookEntry {
  /** Finds the hook's state in a checkpoint. */
  readonly key: string;
  readonly hook: Hook;
  readonly priority?: Priority | undefined;
}

/** A run's hooks, in the order in which they are called. */
export class HookSet {
  private readonly entries: readonly HookEntry[];

  constructor(entries: readonly HookEntry[]) {
    this.entries = entries.toSorted((a, b) => levelOf(a) - levelOf(b));
  }

  get all(): Hook[] {
    return this.entries.map(({ hook }) => hook);
  }

  async call<S extends Stage>(stage: S, ...args: Parameters<Required<Hook>[S]>): Promise<void> {
    for (const hook of this.all) {
      const method = hook[stage] as ((...given: typeof args) => unknown) | undefined;
      await method?.apply(hook, args);
    }
  }

  state(): TrainingState {
    const states = this.entries.flatMap(({ key, hook }) =>
      hook.state ? [[key, hook.state()] as const] : [],
    );
    return nestStates(Object.fromEntries(states));
  }

  /** Returns the keys of the hooks that have a state but found none, as one newly added would. */
  loadState(state: TrainingState): string[] {
    const stateful = this.entries.filter(({ hook }) => hook.loadState !== undefined);
    const saved = Object.keys(state.values as object);

    for (const { key, hook } of stateful.filter((entry) => saved.includes(entry.key))) {
      hook.loadState?.(stateWithin(state, key));
    }
    return stateful.map(({ key }) => key).filter((key) => !saved.includes(key));
  }
}

function levelOf({ hook, priority = hook.priority ?? 'NORMAL' }: HookEntry): number {
  return typeof priority === 'number' ? priority : PRIORITIES[priority];
}
