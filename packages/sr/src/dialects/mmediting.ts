/** The super-resolution names of MMEditing 0.x, as its successor MMagic spells them. */
import { type ComponentConfig, componentConfig } from '@limpid/core/registry';
import type { Config, Section } from '@limpid/engine/config';
import { z } from 'zod';

const RENAMED_VALUES: Readonly<Record<string, string>> = { lq: 'img', lq_path: 'img_path' };
const KEY_OPTIONS = ['key', 'keys', 'meta_keys'];

/** `BasicRestorer`, which scored itself by the metrics in `test_cfg`. */
export function basicRestorer(root: Section): Config {
  const model = root.section('model');
  const test = root.section('test_cfg');
  root.skip('train_cfg');

  const scoring = {
    crop_border: test.get('crop_border', z.int().default(0)),
    ...(test.has('convert_to') && { convert_to: test.get('convert_to') }),
  };
  const metrics = test.get('metrics', z.array(z.string()).default([]));

  return {
    default_scope: 'mmagic',
    model: { type: 'BaseEditModel', ...model.rest() },
    test_evaluator: metrics.map((type) => ({ type, ...scoring })),
  };
}

/** `SRFolderDataset` and `SRAnnotationDataset`. */
export function pairedDataset(dataset: Section): Config {
  const scale = dataset.get('scale', z.int().positive());
  const steps = dataset.get('pipeline', z.array(componentConfig));

  return {
    type: 'BasicImageDataset',
    data_prefix: {
      gt: dataset.get('gt_folder', z.string()),
      img: dataset.get('lq_folder', z.string()),
    },
    filename_tmpl: { img: dataset.get('filename_tmpl', z.string().default('{}')) },
    pipeline: [{ type: 'SetValues', dictionary: { scale } }, ...steps.map(renameStep)],
  };
}

function renameStep({ flag, io_backend: backend, ...step }: ComponentConfig): ComponentConfig {
  const rename = (value: unknown): unknown =>
    typeof value === 'string' && Object.hasOwn(RENAMED_VALUES, value)
      ? RENAMED_VALUES[value]
      : value;

  for (const option of KEY_OPTIONS.filter((each) => each in step)) {
    const value = step[option];
    step[option] = Array.isArray(value) ? value.map(rename) : rename(value);
  }
  return {
    ...step,
    ...(flag !== undefined && { color_type: flag }),
    ...(backend !== undefined && { backend_args: { backend } }),
  };
}
