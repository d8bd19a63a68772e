import { IconButton } from '@limpid/web/ui';
import { Dices, Sparkles } from 'lucide-react';
import { type ReactNode, useState } from 'react';

import type { Facts, Model, RequestOf } from '../../../server/api.js';
import { Menu, Section, Slider, TextField } from '../../controls/field.js';
import { FileButton } from '../../controls/file-button.js';
import { FormatChoice, type ImageFormat } from '../../controls/image-format.js';
import { ModelPicker } from '../../controls/model-picker.js';
import { TaskPage } from '../../frame/task-page.js';
import { useTask } from '../../service/use-task.js';
import { Gallery } from './gallery.js';
import { parseSeeds } from './seeds.js';

const MOST = { seeds: 64, mixed: 8 };
const SHUFFLED = { count: 8, below: 100_000 };
const FIRST_SEEDS = '0-7';

/** What a run has told about a generator, and the choices that rest on that. */
interface Tuning extends Facts {
  readonly modelId?: string | undefined;
  readonly fromRow?: number;
  readonly label?: string;
}

export function GeneratePage(): ReactNode {
  const task = useTask('generate');
  const { job, model } = task;
  const [seeds, setSeeds] = useState(FIRST_SEEDS);
  const [mixed, setMixed] = useState('');
  const [truncation, setTruncation] = useState(1);
  const [format, setFormat] = useState<ImageFormat>('png');
  const [kept, setTuning] = useState<Tuning>({});

  const request = job?.request.task === 'generate' ? job.request : undefined;
  const tuning: Tuning = {
    ...(kept.modelId === model?.id && kept),
    ...(request?.model === model?.id && job?.facts),
    modelId: model?.id,
  };
  const { rows = 1, classes = 0, fromRow, label = '' } = tuning;

  const requestFor = ({ id }: Model): RequestOf<'generate'> => {
    const fine = parseSeeds(mixed, MOST.mixed);
    return {
      task: 'generate',
      model: id,
      seeds: parseSeeds(seeds.trim() || FIRST_SEEDS, MOST.seeds),
      // Some families have no truncation, and refuse even one that changes nothing.
      truncation: truncation === 1 ? undefined : truncation,
      label: label === '' ? undefined : Number(label),
      mix: fine.length > 0 ? { seeds: fine, fromRow } : undefined,
      format,
    };
  };
  const run = (generator: Model): void => {
    setTuning(tuning);
    try {
      task.start(requestFor(generator));
    } catch (error) {
      task.report(error);
    }
  };
  const shuffle = (): void => {
    const first = Math.floor(Math.random() * SHUFFLED.below);
    setSeeds(`${first}-${first + SHUFFLED.count - 1}`);
  };

  return (
    <TaskPage
      task={task}
      title="Generate"
      summary="Draw pictures with a GAN, and mix their styles."
      verb="Generate"
      onRun={model && (() => run(model))}
      onFiles={([file]) => task.addModel(file)}
      stage={
        job && request && (task.isBusy || job.outputs.length > 0) ? (
          <Gallery key={job.id} request={request} outputs={job.outputs} />
        ) : (
          <div className="empty">
            <div className="drop-zone">
              <Sparkles />
              <h2>{model ? `Ready to draw with ${model.name}` : 'Drop a generator'}</h2>
              <p className="muted">
                {model
                  ? 'Each seed gives one picture, and always the same one.'
                  : 'Open a checkpoint of your own, or choose a published model from the list.'}
              </p>
              <FileButton
                variant={model ? 'plain' : 'primary'}
                onFiles={([file]) => task.addModel(file)}
              >
                {model ? 'Choose another file' : 'Choose a file'}
              </FileButton>
            </div>
          </div>
        )
      }
    >
      <ModelPicker task={task} />
      <Section title="Pictures">
        <TextField
          label="Seeds"
          value={seeds}
          placeholder={FIRST_SEEDS}
          onChange={setSeeds}
          action={
            <IconButton label="Other seeds" variant="plain" onClick={shuffle}>
              <Dices />
            </IconButton>
          }
        />
        <Slider
          label="Truncation"
          value={truncation}
          min={0}
          max={1.5}
          step={0.05}
          format={(value) => value.toFixed(2)}
          onChange={setTruncation}
        />
        <p className="hint">Below 1, pictures are cleaner and more alike.</p>
        {classes > 0 && (
          <Menu
            label="Class"
            value={label}
            options={[
              ['', 'By seed'],
              ...Array.from({ length: classes }, (_, index) => [`${index}`, index] as const),
            ]}
            onChange={(chosen: string) => setTuning({ ...tuning, label: chosen })}
          />
        )}
      </Section>
      <Section title="Mixing">
        <TextField label="Style seeds" value={mixed} placeholder="None" onChange={setMixed} />
        {rows > 2 && mixed.trim() !== '' && (
          <Slider
            label="Styles from row"
            value={fromRow ?? Math.floor(rows / 2)}
            min={1}
            max={rows - 1}
            onChange={(row) => setTuning({ ...tuning, fromRow: row })}
          />
        )}
      </Section>
      <Section title="Output">
        <FormatChoice value={format} onChange={setFormat} />
      </Section>
    </TaskPage>
  );
}
