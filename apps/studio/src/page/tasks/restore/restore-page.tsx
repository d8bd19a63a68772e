import { type ReactNode, useState } from 'react';

import type { RequestOf, Sample, StoredFile } from '../../../server/api.js';
import { Download } from '../../controls/download.js';
import { Choice, Section } from '../../controls/field.js';
import { FileSlot } from '../../controls/file-button.js';
import { FormatChoice, type ImageFormat } from '../../controls/image-format.js';
import { ModelPicker } from '../../controls/model-picker.js';
import { Samples } from '../../controls/samples.js';
import { Invitation } from '../../frame/stage.js';
import { TaskPage } from '../../frame/task-page.js';
import { sizeOf } from '../../geometry.js';
import { outputOf } from '../../service/use-job.js';
import { useTask } from '../../service/use-task.js';
import { RestoreStage } from './restore-stage.js';

const TASKS = {
  upscale: {
    title: 'Upscale',
    summary: 'Enlarge a photo and keep its edges crisp.',
    invitation: 'Drop a photo to enlarge',
    tile: 128,
  },
  deblur: {
    title: 'Deblur',
    summary: 'Take the camera’s shake out of a photo.',
    invitation: 'Drop a blurred photo',
    tile: 256,
  },
};
const SCALES = [2, 3, 4].map((scale) => [scale, `${scale}×`] as const);
/** A smaller photo would be one tile by the model's choice, and show nothing until its end. */
const SMALL_SIDE = 1024;

/** Upscaling and deblurring, which differ only in the scale. */
export function RestorePage({ name }: { readonly name: keyof typeof TASKS }): ReactNode {
  const { title, summary, invitation, tile } = TASKS[name];
  const task = useTask(name);
  const [image, setImage] = useState<StoredFile>();
  const [scale, setScale] = useState(name === 'upscale' ? 4 : 1);
  const [format, setFormat] = useState<ImageFormat>('png');

  const open = (file: StoredFile | undefined): void => {
    task.clear();
    setImage(file);
  };
  const openSample = ({ files }: Sample): void => open(files.image);
  const receive = ([file]: File[]): void => task.receive('image', file, open);

  const requestFor = ({ id }: StoredFile): RequestOf<typeof name> => {
    const common = { image: id, model: task.model?.id };
    return name === 'upscale' ? { task: name, ...common, scale } : { task: name, ...common };
  };
  const run = (file: StoredFile): void => {
    const { width, height } = sizeOf(file);
    const isSmall = Math.max(width, height) <= SMALL_SIDE;
    task.start({ ...requestFor(file), format, tile: isSmall ? tile : undefined });
  };

  return (
    <TaskPage
      task={task}
      title={title}
      summary={summary}
      verb={title}
      onRun={image && (() => run(image))}
      onFiles={receive}
      downloads={<Download file={outputOf(task.job, 'result')} />}
      stage={
        image ? (
          <RestoreStage
            key={image.id}
            task={task}
            image={image}
            scale={scale}
            request={requestFor(image)}
          />
        ) : (
          <Invitation
            title={invitation}
            onFiles={receive}
            samples={task.samples}
            onSample={openSample}
          />
        )
      }
    >
      <Section title="Source">
        <FileSlot
          label="Photo"
          hint="JPEG, PNG, TIFF, WebP, AVIF"
          file={image}
          onFile={(file) => receive([file])}
        />
        {image && <Samples samples={task.samples} onPick={openSample} />}
      </Section>
      <ModelPicker task={task} />
      <Section title="Output">
        {name === 'upscale' && (
          <Choice label="Scale" value={scale} options={SCALES} onChange={setScale} />
        )}
        <FormatChoice value={format} onChange={setFormat} />
      </Section>
    </TaskPage>
  );
}
