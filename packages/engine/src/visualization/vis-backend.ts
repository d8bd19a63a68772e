declare module '@limpid/core/registry' {
  interface ComponentKinds {
    vis_backend: VisBackend;
  }
}

export type Mode = 'train' | 'val' | 'test';

export interface ScalarRecord {
  readonly mode: Mode;
  /** The number of training iterations finished. */
  readonly step: number;
  /** The epoch that the step belongs to, from 1. Only runs that count epochs have one. */
  readonly epoch?: number | undefined;
  readonly values: Readonly<Record<string, number>>;
}

export interface ImageRecord {
  readonly mode: Mode;
  readonly step: number;
  /** Safe to use as a relative path. */
  readonly name: string;
  readonly width: number;
  readonly height: number;
  readonly png: Uint8Array;
}

export interface LoggedRun {
  /** The folder on disk that the run's logs go in. */
  readonly folder: string;
  readonly name: string;
  readonly config: Readonly<Record<string, unknown>>;
  /** Whether this carries on an earlier run, which may have died before its first checkpoint. */
  readonly resuming: boolean;
  readonly notify: (message: string) => void;
}

/**
 * A place that a run's numbers and pictures go. A resumed run repeats the steps after its
 * checkpoint, so a backend must forget or skip what it was given after the matching `mark`.
 */
export interface VisBackend {
  /** `mark` is undefined when the run starts from its first step. */
  open(run: LoggedRun, mark: unknown): Promise<void>;
  addScalars(record: ScalarRecord): Promise<void>;
  addImage(record: ImageRecord): Promise<void>;
  /** How far the log has come, as JSON for a checkpoint. */
  mark?(): Promise<unknown>;
  close?(outcome: Outcome): Promise<void>;
}

export type Outcome = 'finished' | 'interrupted' | 'failed';
