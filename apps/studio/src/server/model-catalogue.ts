import { existsSync } from 'node:fs';
import { join } from 'node:path';

import { localPath, type ZooEntry } from '@limpid/core/zoo';
import { didYouMean, LimpidError } from '@limpid/fileio/base';
import { HttpError } from '@limpid/web/server';

import type { ModelChoice, ModelIdentity } from '../worker/messages.js';
import type { Model, TaskName } from './api.js';
import type { FileStore } from './file-store.js';
import { findFiles, type FoundFile } from './find-files.js';
import type { Inspector } from './inspector.js';
import { TASK_PACKAGES, tasksOf } from './model-tasks.js';
import { WorkerDiedError } from './worker-process.js';

const WEIGHTS_FILE = /^[^.].*\.(safetensors|pth|pt|ckpt)$/i;
const LOCAL = 'local:';

const ZOO = TASK_PACKAGES.flatMap(({ zoo }) => zoo).filter((entry) => tasksOf(entry).length > 0);

interface Offer {
  readonly model: Model;
  readonly choice: ModelChoice;
}

/** Every model that a job may name. A client gives an id from here, never a path or an address. */
export class ModelCatalogue {
  private readonly folder: string | undefined;
  private readonly store: FileStore;
  private readonly inspector: Inspector;
  /** By name. A file is looked into again only when it has changed. */
  private readonly inspected = new Map<string, { stamp: string; model: Promise<Model> }>();

  constructor(folder: string | undefined, store: FileStore, inspector: Inspector) {
    this.folder = folder;
    this.store = store;
    this.inspector = inspector;
  }

  async list(): Promise<Model[]> {
    const local: Offer[] = [];
    // One at a time, so that an upload can get its turn in between.
    for (const file of await this.localFiles()) {
      local.push(await this.offerLocal(file));
    }
    const zoo = ZOO.map(offerZoo);
    const from = (source: string): Offer[] => zoo.filter(({ model }) => model.source === source);
    return [...from('bundled'), ...this.uploads(), ...local, ...from('zoo')].map(
      ({ model }) => model,
    );
  }

  /** Refuses a model that is unknown, unavailable or for another task. */
  async choose(id: string, task: TaskName): Promise<ModelChoice & { readonly name: string }> {
    const { model, choice } = await this.find(id);
    if (model.problem !== undefined) {
      throw new LimpidError(model.problem);
    }
    if (!model.tasks.includes(task)) {
      throw new LimpidError(`${model.name} is a model for ${model.tasks[0]}, not for ${task}`);
    }
    return { ...choice, name: model.name };
  }

  private async find(id: string): Promise<Offer> {
    const files = id.startsWith(LOCAL) ? await this.localFiles() : [];
    const file = files.find(({ name }) => LOCAL + name === id);
    const entry = ZOO.find(({ name }) => name === id);
    const offer =
      (file && (await this.offerLocal(file))) ??
      (entry && offerZoo(entry)) ??
      this.uploads().find(({ model }) => model.id === id);

    if (!offer) {
      const ids = [...ZOO.map(({ name }) => name), ...files.map(({ name }) => LOCAL + name)];
      const advice = didYouMean(id, ids) || ' /api/models lists the ids.';
      throw new HttpError(404, `there is no model "${id}".${advice}`);
    }
    return offer;
  }

  private uploads(): Offer[] {
    return this.store.models.map(({ file: { id, name }, path, identity }) => ({
      model: { id, name, source: 'upload', ...readyAs(identity!) },
      choice: { source: path },
    }));
  }

  private async localFiles(): Promise<FoundFile[]> {
    const files = this.folder === undefined ? [] : await findFiles(this.folder, WEIGHTS_FILE);
    const present = new Set(files.map(({ name }) => name));
    for (const name of this.inspected.keys()) {
      if (!present.has(name)) {
        this.inspected.delete(name);
      }
    }
    return files;
  }

  private async offerLocal({ name, bytes, modified }: FoundFile): Promise<Offer> {
    const source = join(this.folder!, name);
    const stamp = `${bytes} ${modified.getTime()}`;
    let known = this.inspected.get(name);
    if (known?.stamp !== stamp) {
      known = { stamp, model: this.inspectLocal(source, name) };
      this.inspected.set(name, known);
    }
    return { model: await known.model, choice: { source, stamp } };
  }

  private async inspectLocal(path: string, name: string): Promise<Model> {
    const label = { id: LOCAL + name, name, source: 'local' } as const;
    try {
      const { identity } = await this.inspector.inspect('model', path, name);
      return { ...label, ...readyAs(identity!) };
    } catch (error) {
      if (error instanceof WorkerDiedError) {
        this.inspected.delete(name);
      }
      return { ...label, tasks: [], status: 'unavailable', problem: (error as Error).message };
    }
  }
}

function readyAs(identity: ModelIdentity): Pick<Model, 'tasks' | 'status' | 'architecture'> {
  return { tasks: tasksOf(identity), status: 'ready', architecture: identity.architecture };
}

function offerZoo(entry: ZooEntry): Offer {
  const { name, weights, task: _task, ...facts } = entry;
  const source = 'bundled' in weights ? 'bundled' : 'zoo';
  return {
    model: { id: name, name, source, tasks: tasksOf(entry), ...availabilityOf(entry), ...facts },
    choice: { source: name },
  };
}

function availabilityOf(entry: ZooEntry): Pick<Model, 'status' | 'problem'> {
  const { name, weights } = entry;
  const path = localPath(entry);
  if (existsSync(path)) {
    return { status: 'ready' };
  }
  if ('bundled' in weights) {
    const problem = `the bundled model ${name} is missing: ${path}. Reinstall its package.`;
    return { status: 'unavailable', problem };
  }
  if ('url' in weights || process.env.LIMPID_MIRROR) {
    return { status: 'download' };
  }
  const problem = `${name} must be fetched by hand. Download ${weights.item} from ${weights.page} and save it as ${path}.`;
  return { status: 'unavailable', problem };
}
