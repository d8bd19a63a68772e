import { join } from 'node:path';

import { defineComponent, unused } from '@limpid/core/registry';
import { exists, listFiles, remove } from '@limpid/fileio/storage';
import { z } from 'zod';

import { AppendOnlyFile } from './append-only-file.js';
import { imageRecord, scalarsRecord, versionRecord } from './event-record.js';
import type { ImageRecord, LoggedRun, ScalarRecord, VisBackend } from './vis-backend.js';

const OWN_FILE = /^events\.out\.tfevents\.\d+\.limpid$/;

/** Each event file's length. */
const lengthsByName = z.record(z.string(), z.int()).catch({});

/**
 * Writes event files under `tensorboard/`. Every start opens a new file, because a TensorBoard that
 * is already running would not notice an old one being cut back and written again.
 */
export class TensorBoardBackend implements VisBackend {
  private readonly earlierFiles: Record<string, number> = {};
  private folder = '';
  private name = '';

  private get events(): AppendOnlyFile {
    return new AppendOnlyFile(join(this.folder, this.name));
  }

  async open(run: LoggedRun, mark: unknown): Promise<void> {
    this.folder = join(run.folder, 'tensorboard');
    const lengths = lengthsByName.parse(mark);
    const names = (await exists(this.folder)) ? await listFiles(this.folder) : [];

    for (const name of names.filter((each) => OWN_FILE.test(each))) {
      const path = join(this.folder, name);
      if (name in lengths) {
        this.earlierFiles[name] = await new AppendOnlyFile(path).rewind(lengths[name]);
      } else {
        await remove(path);
      }
    }

    this.name = `events.out.tfevents.${Date.now()}.limpid`;
    await this.events.rewind(0);
    await this.events.append(versionRecord());
  }

  addScalars({ mode, step, values }: ScalarRecord): Promise<void> {
    const scalars = Object.entries(values).map(([name, value]): [string, number] => [
      `${mode}/${name}`,
      value,
    ]);
    return this.events.append(scalarsRecord(step, scalars));
  }

  addImage(image: ImageRecord): Promise<void> {
    return this.events.append(imageRecord(`${image.mode}/${image.name}`, image));
  }

  async mark(): Promise<Record<string, number>> {
    return { ...this.earlierFiles, [this.name]: await this.events.settle() };
  }
}

export const tensorBoardBackend = defineComponent({
  kind: 'vis_backend',
  scope: 'mmengine',
  name: 'TensorboardVisBackend',
  aliases: ['mmagic.TensorboardGenVisBackend'],
  options: z.strictObject({ saveDir: unused }),
  create: () => new TensorBoardBackend(),
});
