import { type ReactNode, useState } from 'react';

import type { Sample, StoredFile } from '../../../server/api.js';
import { Download } from '../../controls/download.js';
import { Section } from '../../controls/field.js';
import { FileSlot } from '../../controls/file-button.js';
import { ModelPicker } from '../../controls/model-picker.js';
import { Samples } from '../../controls/samples.js';
import { Invitation } from '../../frame/stage.js';
import { TaskPage } from '../../frame/task-page.js';
import { outputOf } from '../../service/use-job.js';
import { useTask } from '../../service/use-task.js';
import { FlowStage } from './flow-stage.js';

const SLOTS = ['first', 'second'] as const;
const NATURAL_ORDER = new Intl.Collator('en', { numeric: true });

type Frames = Partial<Record<(typeof SLOTS)[number], StoredFile>>;

export function FlowPage(): ReactNode {
  const task = useTask('flow');
  const [{ first, second }, setFrames] = useState<Frames>({});

  const open = (frames: Frames): void => {
    task.clear();
    setFrames((now) => ({ ...now, ...frames }));
  };
  const openSample = ({ files }: Sample): void => open(files);
  const fill = (slot: keyof Frames, file: File): void =>
    task.receive(slot, file, (stored) => open({ [slot]: stored }));
  const receive = (files: File[]): void => {
    if (files.length === 1) {
      fill(first ? 'second' : 'first', files[0]);
    } else {
      const sorted = files.toSorted((a, b) => NATURAL_ORDER.compare(a.name, b.name));
      SLOTS.forEach((slot, place) => fill(slot, sorted[place]));
    }
  };

  return (
    <TaskPage
      task={task}
      title="Flow"
      summary="See how each pixel moves between two frames."
      verb="Find motion"
      onRun={
        first &&
        second &&
        (() =>
          task.start({ task: 'flow', first: first.id, second: second.id, model: task.model?.id }))
      }
      onFiles={receive}
      downloads={
        <>
          <Download file={outputOf(task.job, 'result')} label="Map" />
          <Download file={outputOf(task.job, 'vectors')} label=".flo" />
        </>
      }
      stage={
        first || second ? (
          <FlowStage key={first?.id} task={task} first={first} second={second} />
        ) : (
          <Invitation
            title="Drop two frames"
            multiple
            onFiles={receive}
            samples={task.samples}
            onSample={openSample}
          />
        )
      }
    >
      <Section title="Source">
        <FileSlot
          label="First frame"
          hint="Where the motion starts"
          file={first}
          onFile={(file) => fill('first', file)}
        />
        <FileSlot
          label="Second frame"
          hint="Of the same size"
          file={second}
          onFile={(file) => fill('second', file)}
        />
        {(first ?? second) && <Samples samples={task.samples} onPick={openSample} />}
      </Section>
      <ModelPicker task={task} />
    </TaskPage>
  );
}
