/** The video names of MMEditing 0.x, as its successor MMagic spells them. */
import type { ComponentConfig } from '@limpid/core/registry';
import type { Config, Section } from '@limpid/engine/config';
import { dialects } from '@limpid/sr/training';
import { z } from 'zod';

const imageRestorer = dialects.mmcvModels!.BasicRestorer;
const imageDataset = dialects.mmcvDatasets!.SRFolderDataset;

const count = z.int().positive();

/** `BasicVSR` and `EDVR`, whose `train_cfg` stood beside the model. */
export function restorer(root: Section): Config {
  const sections = imageRestorer(root);
  const type = root.section('model').get('type');
  const model = { ...(sections.model as Config), type, train_cfg: root.get('train_cfg') ?? {} };
  return { ...sections, model };
}

/** `SRREDSMultipleGTDataset`, whose validation took all 100 frames by asking for that many. */
export function redsClips(dataset: Section): Config {
  dataset.skip('repeat');
  const frames = dataset.get('num_input_frames', count);
  return {
    ...redsKeys(dataset),
    ...(dataset.peek('test_mode') === true && { fixed_seq_len: frames }),
    num_input_frames: frames,
  };
}

/** `SRREDSDataset`. */
export function redsWindows(dataset: Section): Config {
  return { ...redsKeys(dataset), depth: 2 };
}

/** `SRVid4Dataset`. */
export function windows(dataset: Section): Config {
  dataset.skip('metric_average_mode');
  return { ...clips(dataset), depth: 2 };
}

/** `SRVimeo90KMultipleGTDataset`. */
export function vimeoClips(dataset: Section): Config {
  dataset.get('num_input_frames', z.literal(7).optional());
  return { ...clips(dataset), depth: 2 };
}

/** `SRVimeo90KDataset`, which has the ground truth of the fourth frame of seven. */
export function vimeoWindows(dataset: Section): Config {
  const frames = dataset.get('num_input_frames', z.literal([1, 3, 5, 7]));
  const img = Array.from({ length: frames }, (_, index) => `im${index + (9 - frames) / 2}.png`);
  return { ...clips(dataset), depth: 2, load_frames_list: { img, gt: ['im4.png'] } };
}

/** `SRFolderMultipleGTDataset`. */
export function clips(dataset: Section): Config {
  const { data_prefix, pipeline } = imageDataset(dataset);
  const steps = (pipeline as ComponentConfig[])
    .filter(({ type }) => type !== 'FramesToTensor')
    .map((step) =>
      step.type === 'LoadImageFromFileList' ? { ...step, type: 'LoadImageFromFile' } : step,
    );
  return { type: 'BasicFramesDataset', data_prefix, pipeline: steps };
}

function redsKeys(dataset: Section): Config {
  return { ...clips(dataset), val_partition: dataset.get('val_partition') ?? 'official' };
}
