import { useRef, useState } from 'react';

import type { Model, Sample, StoredFile, TaskName, UploadKind } from '../../server/api.js';
import { messageOf } from '../wording.js';
import { useCatalogue } from './catalogue.js';
import { upload } from './upload.js';
import { type JobControl, useJob } from './use-job.js';

/** What every task's page has: a model, uploads, a job, and the last thing that went wrong. */
export interface Task extends JobControl {
  readonly samples: readonly Sample[];
  readonly models: readonly Model[];
  /** `undefined` leaves the choice among the bundled models to the server. */
  readonly model: Model | undefined;
  /** Whether a job can do without one. */
  readonly hasDefault: boolean;
  readonly chooseModel: (id: string) => void;
  readonly addModel: (file: File) => void;
  /** Uploads a file and hands it on. A later file for the same slot takes its place. */
  readonly receive: (slot: Slot, file: File, onStored: (stored: StoredFile) => unknown) => void;
  readonly isUploading: boolean;
  readonly problem: string | undefined;
  readonly report: (problem: unknown) => void;
  readonly dismiss: () => void;
}

type Slot = UploadKind | 'mask' | 'cutOut' | 'first' | 'second';

export function useTask(name: TaskName): Task {
  const catalogue = useCatalogue();
  const [modelId, chooseModel] = useState('');
  const [problem, setProblem] = useState<string>();
  const [uploadCount, setUploadCount] = useState(0);
  const uploads = useRef(new Map<Slot, AbortController>());

  const report = (error: unknown): void => setProblem(messageOf(error));
  const dismiss = (): void => setProblem(undefined);
  const control = useJob(report);

  const receive: Task['receive'] = (slot, file, onStored) => {
    const sending = new AbortController();
    uploads.current.get(slot)?.abort();
    uploads.current.set(slot, sending);
    dismiss();
    setUploadCount((count) => count + 1);

    const kind = slot === 'video' || slot === 'model' ? slot : 'image';
    upload(file, kind, catalogue.limits, sending.signal)
      .then(onStored)
      .catch((error: unknown) => sending.signal.aborted || report(error))
      .finally(() => setUploadCount((count) => count - 1));
  };
  const adoptModel = async (stored: StoredFile): Promise<void> => {
    const { models } = await catalogue.refresh();
    const added = models.find(({ id }) => id === stored.id);
    if (!added?.tasks.includes(name)) {
      const tasks = added?.tasks.join(' and ') || 'another task';
      throw new Error(added?.problem ?? `${stored.name} is a model for ${tasks}, not for ${name}.`);
    }
    chooseModel(added.id);
  };

  const models = catalogue.models.filter(({ tasks }) => tasks.includes(name));
  const hasDefault = name !== 'generate';
  return {
    ...control,
    start: (request) => {
      dismiss();
      control.start(request);
    },
    samples: catalogue.samples.filter(({ tasks }) => tasks.includes(name)),
    models,
    model:
      models.find(({ id }) => id === modelId) ??
      (hasDefault ? undefined : models.find(({ status }) => status === 'ready')),
    hasDefault,
    chooseModel,
    addModel: (file) => receive('model', file, adoptModel),
    receive,
    isUploading: uploadCount > 0,
    problem,
    report,
    dismiss,
  };
}
