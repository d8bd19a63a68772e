import { type ReactNode, useState } from 'react';

import type { Job, Sample, StoredFile } from '../../../server/api.js';
import { Download } from '../../controls/download.js';
import { Choice, Section } from '../../controls/field.js';
import { FileSlot } from '../../controls/file-button.js';
import { ModelPicker } from '../../controls/model-picker.js';
import { Samples } from '../../controls/samples.js';
import { Invitation } from '../../frame/stage.js';
import { TaskPage } from '../../frame/task-page.js';
import { outputOf } from '../../service/use-job.js';
import { useTask } from '../../service/use-task.js';
import { Player } from './player.js';

const factors = (...values: number[]): (readonly [number, string])[] =>
  values.map((value) => [value, `${value}×`]);

const EFFECTS = [
  ['upscale-video', 'Upscale'],
  ['slowmo', 'Slow motion'],
] as const;
const SPEEDS = [
  ['slow', 'Slower'],
  ['keep', 'Smoother'],
] as const;
const TRIAL_SECONDS = 2;
const LENGTHS = [
  ['whole', 'Whole video'],
  ['trial', `First ${TRIAL_SECONDS} s`],
] as const;
const FORMATS = [
  ['webm', 'WebM'],
  ['mp4', 'MP4'],
] as const;

export function VideoPage(): ReactNode {
  const [effect, setEffect] = useState<(typeof EFFECTS)[number][0]>('upscale-video');
  const task = useTask(effect);
  const [video, setVideo] = useState<StoredFile>();
  const [scale, setScale] = useState(4);
  const [timeScale, setTimeScale] = useState(4);
  const [spaceScale, setSpaceScale] = useState(1);
  const [speed, setSpeed] = useState<(typeof SPEEDS)[number][0]>('slow');
  const [length, setLength] = useState<(typeof LENGTHS)[number][0]>('whole');
  const [format, setFormat] = useState<(typeof FORMATS)[number][0]>('webm');
  const result = outputOf(task.job, 'result');

  const open = (file: StoredFile | undefined): void => {
    task.clear();
    setVideo(file);
  };
  const openSample = ({ files }: Sample): void => open(files.video);
  const receive = ([file]: File[]): void => task.receive('video', file, open);
  const run = ({ id }: StoredFile): void => {
    const end = length === 'trial' ? TRIAL_SECONDS : undefined;
    const common = { video: id, model: task.model?.id, end, format };
    task.start(
      effect === 'slowmo'
        ? { task: effect, ...common, timeScale, spaceScale, keepSpeed: speed === 'keep' }
        : { task: effect, ...common, scale },
    );
  };

  return (
    <TaskPage
      task={task}
      title="Video"
      summary="Enlarge a clip, or slow it down smoothly."
      verb={effect === 'slowmo' ? 'Add frames' : 'Upscale'}
      onRun={video && (() => run(video))}
      onFiles={receive}
      downloads={<Download file={result} />}
      stage={
        video ? (
          <Player
            key={(result ?? video).id}
            source={video}
            result={result}
            pace={paceOf(task.job)}
          />
        ) : (
          <Invitation
            title="Drop a video"
            onFiles={receive}
            samples={task.samples}
            onSample={openSample}
          />
        )
      }
    >
      <Section title="Source">
        <FileSlot
          label="Video"
          hint="MP4, MOV, WebM, MKV"
          file={video}
          onFile={(file) => receive([file])}
        />
        {video && <Samples samples={task.samples} onPick={openSample} />}
      </Section>
      <Section title="Effect">
        <Choice label="Task" value={effect} options={EFFECTS} onChange={setEffect} />
        {effect === 'slowmo' ? (
          <>
            <Choice
              label="Frames"
              value={timeScale}
              options={factors(2, 4, 8)}
              onChange={setTimeScale}
            />
            <Choice label="Plays" value={speed} options={SPEEDS} onChange={setSpeed} />
            <Choice
              label="Scale"
              value={spaceScale}
              options={factors(1, 2, 4)}
              onChange={setSpaceScale}
            />
          </>
        ) : (
          <Choice label="Scale" value={scale} options={factors(2, 3, 4)} onChange={setScale} />
        )}
      </Section>
      <ModelPicker task={task} />
      <Section title="Output">
        <Choice label="Length" value={length} options={LENGTHS} onChange={setLength} />
        <Choice label="Format" value={format} options={FORMATS} onChange={setFormat} />
      </Section>
    </TaskPage>
  );
}

function paceOf(job: Job | undefined): number {
  const request = job?.request;
  return request?.task === 'slowmo' && !request.keepSpeed ? 1 / request.timeScale! : 1;
}
