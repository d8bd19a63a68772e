/** Remembers what each step was made from, so that only stale ones run again. */
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';

import { fileError, LimpidError } from '@limpid/fileio/base';
import { dump, load } from '@limpid/fileio/serialization';
import { exists } from '@limpid/fileio/storage';
import { z } from 'zod';

export interface Step {
  readonly name: string;
  readonly settings: object;
  /** Large or many files, which count as changed when their size or time does. */
  readonly sources?: readonly string[];
  /** Files from earlier steps, which count as changed when their content does. */
  readonly inputs?: readonly string[];
  readonly outputs: readonly string[];
  /** Returns why any pictures were left out. */
  run(): Promise<readonly string[]>;
}

export interface StepOutcome {
  /** `kept` is for outputs that something else made or changed after the step's inputs. */
  readonly status: 'ran' | 'skipped' | 'kept';
  readonly failures: readonly string[];
}

const FILE_NAME = 'prepare.json';
const VERSION = 1;

const entry = z.union([
  z.literal('started'),
  z.object({
    madeFrom: z.string(),
    /** The hash of the outputs, where they are the step's own. */
    outputs: z.string().nullable(),
    failures: z.array(z.string()).readonly(),
  }),
]);
const record = z.object({ version: z.literal(VERSION), steps: z.record(z.string(), entry) });
type Entry = z.output<typeof entry>;

export class StepRecord {
  private readonly path: string;
  private readonly steps: Record<string, Entry>;
  private readonly redo: boolean;

  private constructor(path: string, steps: Record<string, Entry>, redo: boolean) {
    this.path = path;
    this.steps = steps;
    this.redo = redo;
  }

  /** With `redo`, every step runs and replaces whatever is there. */
  static async open(folder: string, redo = false): Promise<StepRecord> {
    const path = join(folder, FILE_NAME);
    if (redo || !(await exists(path))) {
      return new StepRecord(path, {}, redo);
    }
    const parsed = record.safeParse(await load(path).catch(() => undefined));
    if (!parsed.success) {
      throw new LimpidError(
        `${path} is damaged, or from a newer Limpid. Pass --overwrite to redo every step.`,
      );
    }
    return new StepRecord(path, parsed.data.steps, redo);
  }

  async ensure(step: Step): Promise<StepOutcome> {
    const { name, settings, sources = [], inputs = [], outputs } = step;
    const stamps = await Promise.all(sources.map(stampOf));
    const madeFrom = createHash('sha1')
      .update(JSON.stringify([settings, sources, stamps, await hashOf(inputs)]))
      .digest('hex');

    const outcome = this.redo ? undefined : await this.reuse(step, madeFrom);
    if (outcome) {
      return outcome;
    }
    // A run that is killed between its outputs and the record must not take them for a stranger's.
    await this.note(name, 'started');
    const failures = await step.run();
    await this.note(name, { madeFrom, outputs: await hashOf(outputs), failures });
    return { status: 'ran', failures };
  }

  /** The outcome of a step that need not run. It refuses to let one replace a file that it did not write. */
  private async reuse(step: Step, madeFrom: string): Promise<StepOutcome | undefined> {
    const { name, sources = [], inputs = [], outputs } = step;
    const known = this.steps[name] as Entry | undefined;
    const present = await Promise.all(outputs.map((path) => exists(path)));
    const isWhole = !present.includes(false);
    if (known === 'started' || !present.includes(true) || (known?.outputs && !isWhole)) {
      return undefined;
    }

    const isOwn = isWhole && known?.outputs === (await hashOf(outputs));
    if (isWhole && known?.madeFrom === madeFrom) {
      return { status: isOwn ? 'skipped' : 'kept', failures: known.failures };
    }
    if (isOwn) {
      return undefined;
    }
    if (isWhole && !known && (await areNewer(outputs, [...sources, ...inputs]))) {
      await this.note(name, { madeFrom, outputs: null, failures: [] });
      return { status: 'kept', failures: [] };
    }
    const files = outputs.filter((_, at) => present[at]).join(' and ');
    throw new LimpidError(
      `${name} is out of date, but prepare did not write ${files} as it is now. ` +
        'Move it away, or pass --overwrite to redo every step.',
    );
  }

  private note(name: string, value: Entry): Promise<void> {
    this.steps[name] = value;
    return dump({ version: VERSION, steps: this.steps }, this.path, { indent: 2 });
  }
}

async function stampOf(path: string): Promise<{ size: number; time: number }> {
  const found = await stat(path).catch(() => undefined);
  return { size: found?.size ?? 0, time: found?.mtimeMs ?? 0 };
}

async function areNewer(outputs: readonly string[], inputs: readonly string[]): Promise<boolean> {
  const made = Math.min(...(await Promise.all(outputs.map(stampOf))).map(({ time }) => time));
  return (await Promise.all(inputs.map(stampOf))).every(({ time }) => time <= made);
}

async function hashOf(paths: readonly string[]): Promise<string> {
  const hash = createHash('sha1');
  for (const path of paths) {
    try {
      for await (const piece of createReadStream(path)) {
        hash.update(piece as Buffer);
      }
    } catch (cause) {
      throw fileError('read', path, cause);
    }
  }
  return hash.digest('hex');
}
