import { z } from 'zod';

const savedHub = z.object({
  scalars: z.record(z.string(), z.array(z.coerce.number())),
  info: z.record(z.string(), z.unknown()),
});

/** Where hooks leave values for one another and for the log. Checkpoints include all of it. */
export class MessageHub {
  /** Named JSON values. */
  readonly info = new Map<string, unknown>();
  private readonly scalars = new Map<string, number[]>();
  private readonly windowSize: number;

  /** Only the last `windowSize` values of each scalar are kept. */
  constructor(windowSize: number) {
    this.windowSize = windowSize;
  }

  /** Adds to each scalar's history. The logger reports every scalar that is recorded here. */
  record(values: Readonly<Record<string, number>>): void {
    for (const [name, value] of Object.entries(values)) {
      this.scalars.set(name, [...this.history(name), value].slice(-this.windowSize));
    }
  }

  names(): string[] {
    return [...this.scalars.keys()];
  }

  /** The scalar's recent values, oldest first. */
  history(name: string): readonly number[] {
    return this.scalars.get(name) ?? [];
  }

  latest(name: string): number {
    return this.history(name).at(-1) ?? NaN;
  }

  mean(name: string): number {
    const values = this.history(name);
    return values.reduce((sum, value) => sum + value, 0) / values.length;
  }

  state(): unknown {
    return { scalars: Object.fromEntries(this.scalars), info: Object.fromEntries(this.info) };
  }

  loadState(state: unknown): void {
    const { scalars, info } = savedHub.parse(state);
    Object.entries(scalars).forEach(([name, values]) => this.scalars.set(name, values));
    Object.entries(info).forEach(([name, value]) => this.info.set(name, value));
  }
}
