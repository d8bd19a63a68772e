import {
  Button,
  CompareViewer,
  type Point,
  useHotkeys,
  useView,
  type ViewerTool,
  viewHotkeys,
} from '@limpid/web/ui';
import { ScanSearch } from 'lucide-react';
import { type ReactNode, useState } from 'react';

import type { Region, RequestOf, StoredFile } from '../../../server/api.js';
import { GrowingResult, showsResult } from '../../frame/growing-result.js';
import { StageBar } from '../../frame/stage.js';
import { covering, middleOf, sizeOf } from '../../geometry.js';
import { useJob } from '../../service/use-job.js';
import type { Task } from '../../service/use-task.js';
import { spellSize } from '../../wording.js';
import { Loupe } from './loupe.js';
import { regionAround, regionBetween } from './region.js';

interface RestoreStageProps {
  readonly task: Task;
  readonly image: StoredFile;
  readonly scale: number;
  /** The present settings, which a preview narrows to its region. */
  readonly request: RequestOf<'upscale' | 'deblur'>;
}

export function RestoreStage({ task, image, scale, request }: RestoreStageProps): ReactNode {
  const picture = sizeOf(image);
  const { width, height } = (showsResult(task) && task.job?.facts) || {};
  const view = useView(width && height ? { width, height } : sizeOf(image, scale));
  const preview = useJob(task.report);
  const [outline, setOutline] = useState<Region>();
  const [previewed, setPreviewed] = useState<Region>();

  const inPicture = ({ x, y }: Point): Point => ({
    x: (x * picture.width) / view.content.width,
    y: (y * picture.height) / view.content.height,
  });
  const show = (region: Region): void => {
    task.dismiss();
    setOutline(region);
    setPreviewed(region);
    preview.start({ ...request, region });
  };
  const close = (): void => {
    preview.clear();
    setOutline(undefined);
    setPreviewed(undefined);
  };
  const toggle = (): void =>
    previewed ? close() : show(regionAround(inPicture(middleOf(view.visible)), picture));
  useHotkeys({ ...viewHotkeys(view), p: toggle });

  const selection: ViewerTool = {
    cursor: 'crosshair',
    start: (from) => {
      let region = regionAround(inPicture(from), picture);
      return {
        move: (to) => {
          region = regionBetween(inPicture(from), inPicture(to), picture);
          setOutline(region);
        },
        end: () => show(region),
      };
    },
  };

  const original = <img src={image.viewUrl} alt="Original" />;
  const isEnlarged = view.content.width !== picture.width;
  return (
    <>
      <CompareViewer
        view={view}
        tool={previewed && selection}
        before={original}
        after={
          showsResult(task) && (
            <GrowingResult control={task} size={view.content}>
              <img src={image.viewUrl} alt="" />
            </GrowingResult>
          )
        }
      >
        {outline && (
          <div
            className="region"
            style={{ ...covering(outline, picture), fontSize: 1 / view.placement.scale }}
          />
        )}
      </CompareViewer>
      {previewed && <Loupe image={image} region={previewed} preview={preview} onClose={close} />}
      <StageBar
        view={view}
        caption={spellSize(picture) + (isEnlarged ? ` → ${spellSize(view.content)}` : '')}
      >
        <Button variant="quiet" aria-pressed={previewed !== undefined} onClick={toggle}>
          <ScanSearch /> Preview a region
        </Button>
      </StageBar>
    </>
  );
}
