import type { TaskDialects } from '@limpid/engine/config';

import * as basicsr from './basicsr.js';
import * as edvr from './edvr.js';
import * as mmediting from './mmediting.js';
import * as videoinr from './videoinr.js';

/** The names that other projects' configs give to video models and datasets. */
export const dialects: TaskDialects = {
  basicsrModels: {
    VideoBaseModel: basicsr.baseModel,
    VideoGANModel: basicsr.ganModel,
    EDVRModel: basicsr.edvrModel,
    VideoRecurrentModel: basicsr.recurrentModel,
    VideoRecurrentGANModel: basicsr.recurrentGanModel,
  },
  edvrModels: {
    video_base: edvr.videoModel,
    VideoSR_base: (options) =>
      videoinr.isVideoInr(options) ? videoinr.model(options) : edvr.videoModel(options),
  },
  edvrDatasets: {
    REDS: edvr.redsDataset,
    Vimeo90K: edvr.vimeoDataset,
    video_test: edvr.testDataset,
    Adobe: videoinr.fixedScaleDataset,
    Adobe_a: videoinr.anyScaleDataset,
  },
  mmcvModels: { BasicVSR: mmediting.restorer, EDVR: mmediting.restorer },
  mmcvDatasets: {
    SRREDSMultipleGTDataset: mmediting.redsClips,
    SRREDSDataset: mmediting.redsWindows,
    SRVid4Dataset: mmediting.windows,
    SRVimeo90KMultipleGTDataset: mmediting.vimeoClips,
    SRVimeo90KDataset: mmediting.vimeoWindows,
    SRFolderMultipleGTDataset: mmediting.clips,
  },
};
