// The process that decodes uploads and recognises weights. It is apart from the jobs' worker so that
// an upload never waits for a job, and apart from the server so that no decoder can stall or end it.
import { LimpidError } from '@limpid/fileio/base';
import { detectImageFormat, probeImage, readImage } from '@limpid/fileio/image';
import { openVideo } from '@limpid/fileio/video';

import { imageFile } from './image-file.js';
import type { InspectionOrder, NewFile } from './messages.js';
import { checkPixels } from './pixel-limit.js';
import { takeOrders } from './take-orders.js';
import { containerOf, videoFile } from './video-file.js';

const INSPECTIONS = { image: inspectImage, video: inspectVideo, model: inspectModel };

takeOrders((order: InspectionOrder) => INSPECTIONS[order.kind](order));

async function inspectImage({ path, mostPixels }: InspectionOrder): Promise<NewFile> {
  checkPixels(path, await probeImage(path), mostPixels);
  // Only decoding all of it shows that it is cut short.
  const image = await readImage(path);
  return imageFile(path, image, (await detectImageFormat(path))!);
}

async function inspectVideo({ path, mostPixels }: InspectionOrder): Promise<NewFile> {
  const extension = await containerOf(path);
  const video = await openVideo(path);
  checkPixels(path, video.info, mostPixels);

  const frames = video.frames();
  const first = await frames.next().finally(() => frames.return());
  if (first.done) {
    throw new LimpidError(`cannot read ${path}: none of its frames can be decoded`);
  }
  return videoFile(path, extension, video.info);
}

async function inspectModel({ path }: InspectionOrder): Promise<NewFile> {
  const { identifyWeights } = await import('@limpid/core/inference');
  const { TASK_PACKAGES, tasksOf } = await import('../server/model-tasks.js');

  const identity = await identifyWeights(path, TASK_PACKAGES);
  if (tasksOf(identity).length === 0) {
    throw new LimpidError(
      `${path} holds ${identity.architecture}, for ${identity.task}, which the studio does not run`,
    );
  }
  return { path, extension: 'weights', traits: { kind: 'model' }, identity };
}
