import { Button, IconButton, Notice, useHotkeys } from '@limpid/web/ui';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';

import type { Task } from '../service/use-task.js';
import { JobStatus } from './job-status.js';
import { useIncomingFiles } from './use-incoming-files.js';

const MODEL_FILE = /\.(?:safetensors|pth|pt|ckpt|pkl)$/i;

interface TaskPageProps {
  readonly task: Task;
  readonly title: string;
  readonly summary: string;
  /** The text of the button that starts the job. */
  readonly verb: string;
  /** `undefined` while an input is missing. */
  readonly onRun: (() => void) | undefined;
  /** Gets what is dropped or pasted, apart from models. */
  readonly onFiles: (files: File[]) => void;
  readonly stage: ReactNode;
  readonly downloads?: ReactNode;
  /** The sections of the panel. */
  readonly children: ReactNode;
}

/** The stage, and beside it the panel of settings that ends in the job's buttons. */
export function TaskPage(props: TaskPageProps): ReactNode {
  const { task, title, summary, verb, onRun, onFiles, stage, downloads, children } = props;
  const canRun = onRun !== undefined && !task.isBusy && !task.isUploading;
  const run = (): void => (canRun ? onRun() : undefined);

  useHotkeys({ enter: run, escape: task.cancel });
  const isDragOver = useIncomingFiles((files) => {
    const model = files.find(({ name }) => MODEL_FILE.test(name));
    const others = files.filter((file) => file !== model);
    if (model !== undefined) {
      task.addModel(model);
    }
    if (others.length > 0) {
      onFiles(others);
    }
  });

  return (
    <main className="workbench" data-drag-over={isDragOver}>
      <section className="stage" aria-label="Stage">
        {stage}
      </section>

      <form
        className="panel"
        onSubmit={(event) => {
          event.preventDefault();
          run();
        }}
        // The page's keys rest in a text field or a menu, and this one should not.
        onKeyDown={(event) => {
          if (event.key === 'Escape') {
            event.stopPropagation();
            task.cancel();
          }
        }}
      >
        <div className="panel-body">
          <header>
            <h1>{title}</h1>
            <p className="hint">{summary}</p>
          </header>
          {children}
        </div>

        <footer className="panel-footer">
          {task.problem && (
            <Notice
              tone="error"
              action={
                <IconButton label="Dismiss" onClick={task.dismiss}>
                  <X />
                </IconButton>
              }
            >
              {task.problem}
            </Notice>
          )}
          {task.job?.notes.map((note) => (
            <Notice key={note} tone="info">
              {note}
            </Notice>
          ))}
          <JobStatus control={task} isUploading={task.isUploading} />
          <div className="panel-actions">
            {/* A disabled button would drop the focus of the key that pressed it. */}
            <Button type="submit" variant="primary" aria-disabled={!canRun}>
              {verb}
            </Button>
            {downloads}
          </div>
        </footer>
      </form>
    </main>
  );
}
