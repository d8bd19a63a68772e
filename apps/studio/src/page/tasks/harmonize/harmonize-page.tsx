import { Button, CompareViewer, type Size, useHotkeys, useView, viewHotkeys } from '@limpid/web/ui';
import { Pencil } from 'lucide-react';
import { type ReactNode, useState } from 'react';

import type { RequestOf, Sample, StoredFile } from '../../../server/api.js';
import { Download } from '../../controls/download.js';
import { Choice, Section, Slider } from '../../controls/field.js';
import { FileSlot } from '../../controls/file-button.js';
import { FormatChoice, type ImageFormat } from '../../controls/image-format.js';
import { ModelPicker } from '../../controls/model-picker.js';
import { Samples } from '../../controls/samples.js';
import { GrowingResult, showsResult } from '../../frame/growing-result.js';
import { Invitation, StageBar } from '../../frame/stage.js';
import { TaskPage } from '../../frame/task-page.js';
import { clamp, sizeOf } from '../../geometry.js';
import { useCatalogue } from '../../service/catalogue.js';
import { upload } from '../../service/upload.js';
import { outputOf } from '../../service/use-job.js';
import { useTask } from '../../service/use-task.js';
import { spellSize } from '../../wording.js';
import {
  Composite,
  type CutOut,
  CutOutPlacer,
  LEAST_PERCENT,
  placed,
  regionOf,
} from './cut-out.js';
import { MaskControls } from './mask-controls.js';
import { MaskEditor } from './mask-editor.js';
import { type Brush, isBlank, type Mask, middleColumn, NO_MASK } from './mask.js';
import { renderMask, renderResized, whiteOnBlack } from './rendering.js';

const WAYS = [
  ['mask', 'A mask'],
  ['cutOut', 'A cut-out'],
] as const;
const METHODS = [
  ['own', 'Full detail'],
  ['lut', 'Colour table'],
] as const;
const CHUNKS_ACROSS = 8;
const CHUNK_SIDES = { least: 32, most: 128 };
const BRUSHES_ACROSS = { first: 12, largest: 3 };

type Way = (typeof WAYS)[number][0];

const longSide = ({ width, height }: Size): number => Math.max(width, height);

export function HarmonizePage(): ReactNode {
  const task = useTask('harmonize');
  const { limits } = useCatalogue();
  const [image, setImage] = useState<StoredFile>();
  const [way, setWay] = useState<Way>('mask');
  const [mask, setMask] = useState(NO_MASK);
  const [brush, setBrush] = useState<Brush>({ mode: 'paint', diameter: 1 });
  const [cutOut, setCutOut] = useState<CutOut>();
  const [method, setMethod] = useState<(typeof METHODS)[number][0]>('own');
  const [format, setFormat] = useState<ImageFormat>('png');
  const size = sizeOf(image);
  const view = useView(size);

  // A result belongs to the foreground that it was made from, so each change of that drops it.
  const editMask = (change: (now: Mask) => Mask): void => {
    task.clear();
    setMask(change);
  };
  const editCutOut = (changed: CutOut): void => {
    task.clear();
    setCutOut(changed);
  };
  const chooseWay = (chosen: Way): void => {
    task.clear();
    setWay(chosen);
  };

  const open = (file: StoredFile | undefined): void => {
    const opened = sizeOf(file);
    editMask(() => NO_MASK);
    setImage(file);
    setCutOut((now) => now && placed(now.file, opened));
    setBrush({ mode: 'paint', diameter: Math.ceil(longSide(opened) / BRUSHES_ACROSS.first) });
    view.fit();
  };
  const openSample = ({ files, position }: Sample): void => {
    open(files.image);
    setWay(files.cutOut ? 'cutOut' : 'mask');
    setMask({ ...NO_MASK, base: files.mask });
    setCutOut(files.cutOut && placed(files.cutOut, sizeOf(files.image), position));
  };
  const openMask = async (file: StoredFile): Promise<void> => {
    if (file.width !== size.width || file.height !== size.height) {
      throw new Error(`the mask is ${spellSize(file)}, and the photo is ${spellSize(size)}.`);
    }
    const base = await whiteOnBlack(file);
    editMask(() => ({ ...NO_MASK, base }));
  };
  const openCutOut = (file: StoredFile): void => {
    if (!file.hasAlpha) {
      throw new Error(`${file.name} has no transparency, which a cut-out needs.`);
    }
    setWay('cutOut');
    editCutOut(placed(file, size));
  };
  const receive = ([file]: File[]): void =>
    task.receive('image', file, (stored) =>
      image && stored.hasAlpha ? openCutOut(stored) : open(stored),
    );

  const store = async (file: Promise<File>): Promise<StoredFile> =>
    upload(await file, 'image', limits);
  const foreground = async (): Promise<Partial<RequestOf<'harmonize'>>> => {
    if (way === 'mask' || cutOut === undefined) {
      const untouched = mask.strokes.length === 0 ? mask.base : undefined;
      return { mask: (untouched ?? (await store(renderMask(mask, size)))).id };
    }
    const { left, top, ...wanted } = regionOf(cutOut);
    const { file, percent } = cutOut;
    const sized = percent === 100 ? file : await store(renderResized(file, wanted));
    return { cutOut: sized.id, position: { left, top } };
  };
  const run = ({ id }: StoredFile): void => {
    const side = Math.ceil(longSide(size) / CHUNKS_ACROSS);
    const chunk = clamp(side, CHUNK_SIDES.least, CHUNK_SIDES.most);
    const mode = method === 'lut' ? method : undefined;
    const settings = { image: id, model: task.model?.id, mode, chunk, format };
    task.start(foreground().then((part) => ({ task: 'harmonize', ...settings, ...part })));
  };

  const isComparing = showsResult(task);
  const isReady = way === 'mask' ? !isBlank(mask) : cutOut !== undefined;
  // While editing, the arrows move the brush or the cut-out.
  useHotkeys(
    Object.fromEntries(
      Object.entries(viewHotkeys(view)).filter(([key]) => isComparing || !key.startsWith('arrow')),
    ),
  );

  const viewerOf = (photo: StoredFile): ReactNode => {
    if (isComparing) {
      const composite = <Composite image={photo} cutOut={way === 'cutOut' ? cutOut : undefined} />;
      const result = (
        <GrowingResult control={task} size={size}>
          {composite}
        </GrowingResult>
      );
      // The divider starts on the subject, as nothing else changes.
      const column = (way === 'mask' ? middleColumn(mask) : cutOut?.centre.x) ?? size.width / 2;
      const split = clamp((column - view.visible.x) / view.visible.width, 0, 1);
      return <CompareViewer view={view} before={composite} after={result} initialSplit={split} />;
    }
    return way === 'mask' ? (
      <MaskEditor view={view} image={photo} mask={mask} brush={brush} onChange={editMask} />
    ) : (
      <CutOutPlacer view={view} image={photo} cutOut={cutOut} onChange={editCutOut} />
    );
  };

  return (
    <TaskPage
      task={task}
      title="Harmonize"
      summary="Match a pasted subject to the light around it."
      verb="Harmonize"
      onRun={image && isReady ? () => run(image) : undefined}
      onFiles={receive}
      downloads={<Download file={outputOf(task.job, 'result')} />}
      stage={
        image ? (
          <>
            {viewerOf(image)}
            <StageBar view={view} caption={isComparing ? spellSize(size) : advice(way, isReady)}>
              {isComparing && (
                <Button variant="quiet" onClick={task.clear}>
                  <Pencil /> {way === 'mask' ? 'Edit the mask' : 'Move the cut-out'}
                </Button>
              )}
            </StageBar>
          </>
        ) : (
          <Invitation
            title="Drop a composite or a background"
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
          hint="A composite, or a background"
          file={image}
          onFile={(file) => task.receive('image', file, open)}
        />
        {image && <Samples samples={task.samples} onPick={openSample} />}
      </Section>

      {image && (
        <Section title="Subject">
          <Choice label="Given by" value={way} options={WAYS} onChange={chooseWay} />
          {way === 'mask' && (
            <>
              <FileSlot
                label="Mask"
                hint="White on black, or just paint"
                file={mask.base}
                onFile={(file) => task.receive('mask', file, openMask)}
              />
              <MaskControls
                mask={mask}
                brush={brush}
                largestBrush={Math.ceil(longSide(size) / BRUSHES_ACROSS.largest)}
                onBrush={setBrush}
                onChange={editMask}
              />
            </>
          )}
          {way === 'cutOut' && (
            <FileSlot
              label="Cut-out"
              hint="An image with transparency"
              file={cutOut?.file}
              onFile={(file) => task.receive('cutOut', file, openCutOut)}
            />
          )}
          {way === 'cutOut' && cutOut && (
            <Slider
              label="Size"
              value={cutOut.percent}
              min={LEAST_PERCENT}
              max={200}
              format={(percent) => `${percent}%`}
              onChange={(percent) => editCutOut({ ...cutOut, percent })}
            />
          )}
        </Section>
      )}

      <ModelPicker task={task} />
      <Section title="Output">
        <Choice label="Method" value={method} options={METHODS} onChange={setMethod} />
        <FormatChoice value={format} onChange={setFormat} />
      </Section>
    </TaskPage>
  );
}

function advice(way: Way, isReady: boolean): string {
  if (way === 'mask') {
    return isReady ? 'The tinted part will change' : 'Paint over the subject';
  }
  return isReady ? 'Drag the cut-out into place' : 'Drop a cut-out';
}
