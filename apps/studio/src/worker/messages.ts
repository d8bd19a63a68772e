// What passes between the server and its two worker processes, as JSON.
import type { BackendFlags } from '@limpid/core/command-kit';

import type {
  Facts,
  Job,
  JobRequest,
  Output,
  Region,
  StoredFile,
  UploadKind,
} from '../server/api.js';

export type ToWorker<Order> =
  { readonly type: 'order'; readonly order: Order } | { readonly type: 'cancel' };

/** Any number of reports, and then one of the others. */
export type FromWorker<Report, Answer> =
  | { readonly type: 'report'; readonly report: Report }
  | { readonly type: 'answer'; readonly answer: Answer }
  | { readonly type: 'failure'; readonly message: string; readonly isBug: boolean };

/** A file that a worker has checked or written, for the store to take over. */
export interface NewFile {
  readonly path: string;
  /** With no dot. It is chosen by the content, and decides the Content-Type. */
  readonly extension: string;
  /** A PNG of an image that not every browser reads. */
  readonly viewPath?: string;
  readonly traits: Omit<StoredFile, 'id' | 'name' | 'bytes' | 'url' | 'viewUrl'>;
  readonly identity?: ModelIdentity;
}

export interface ModelIdentity {
  readonly task: string;
  readonly architecture: string;
}

export interface InspectionOrder {
  readonly kind: UploadKind;
  readonly path: string;
  readonly mostPixels: number;
}

export type Compute = Partial<BackendFlags>;

export interface ModelChoice {
  /** A name from the zoo, or a path. */
  readonly source: string;
  /** Changes when a file does, so that weights still in training are loaded afresh. */
  readonly stamp?: string;
}

export interface JobOrder<Request = JobRequest> {
  readonly request: Request;
  /** The path of each file that the request names, by its id. */
  readonly paths: Readonly<Record<string, string>>;
  readonly model?: ModelChoice;
  /** The job's own, for all that it writes. */
  readonly folder: string;
  readonly mostPixels: number;
  readonly compute: Compute;
}

export interface NewOutput extends Omit<Output, 'file'> {
  readonly file: NewFile;
  /** What the download's name has after the input's, such as `x4`. */
  readonly suffix: string;
}

export type JobReport =
  | {
      readonly type: 'progress';
      readonly stage: NonNullable<Job['stage']>;
      readonly progress: number;
    }
  | { readonly type: 'facts'; readonly facts: Facts }
  | { readonly type: 'tile'; readonly region: Region; readonly path: string }
  | { readonly type: 'output'; readonly output: NewOutput }
  | { readonly type: 'note'; readonly note: string };
