import { join } from 'node:path';

import { defineComponent, unused } from '@limpid/core/registry';
import { writeFileAtomic } from '@limpid/fileio/base';
import { z } from 'zod';

import { jsonText } from '../runner/json-text.js';
import { AppendOnlyFile } from './append-only-file.js';
import type { ImageRecord, LoggedRun, ScalarRecord, VisBackend } from './vis-backend.js';

export const IMAGE_FOLDER = 'images';
const HEADER = { format: 'limpid-log', version: 1 };

/** Writes `log.jsonl`, one record a line, and the pictures that it refers to under `images/`. */
export class LocalBackend implements VisBackend {
  private folder = '';

  private get log(): AppendOnlyFile {
    return new AppendOnlyFile(join(this.folder, 'log.jsonl'));
  }

  async open({ folder }: LoggedRun, mark: unknown): Promise<void> {
    this.folder = folder;
    if ((await this.log.rewind(typeof mark === 'number' ? mark : 0)) === 0) {
      await this.write(HEADER);
    }
  }

  addScalars(record: ScalarRecord): Promise<void> {
    return this.write(record);
  }

  async addImage({ mode, step, name, png }: ImageRecord): Promise<void> {
    const image = `${IMAGE_FOLDER}/${mode}/${step}/${name}.png`;
    await writeFileAtomic(join(this.folder, image), png);
    await this.write({ mode, step, name, image });
  }

  mark(): Promise<number> {
    return this.log.settle();
  }

  private write(record: object): Promise<void> {
    return this.log.append(`${jsonText(record)}\n`);
  }
}

export const localBackend = defineComponent({
  kind: 'vis_backend',
  scope: 'mmengine',
  name: 'LocalVisBackend',
  aliases: ['mmagic.VisBackend', 'mmagic.GenVisBackend'],
  options: z.strictObject({
    saveDir: unused,
    imgSaveDir: unused,
    configSaveFile: unused,
    scalarSaveFile: unused,
  }),
  create: () => new LocalBackend(),
});
