import { type Tensor, variable, type Variable } from '@limpid/ops';

/** Named tensors that outlive `tidy`. It shares the data of what it is given, and copies none. */
export class VariableStore {
  private readonly variables = new Map<string, Variable>();

  get entries(): ReadonlyMap<string, Variable> {
    return this.variables;
  }

  set(name: string, value: Tensor): void {
    const held = this.variables.get(name);
    if (held === undefined) {
      this.variables.set(name, variable(value, { trainable: false }));
    } else if (held !== value) {
      held.assign(value);
    }
  }

  clear(): void {
    this.variables.forEach((held) => held.dispose());
    this.variables.clear();
  }
}
