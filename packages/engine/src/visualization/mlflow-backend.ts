import { join } from 'node:path';

import { defineComponent, unused } from '@limpid/core/registry';
import { LimpidError, writeFileAtomic } from '@limpid/fileio/base';
import { exists, readText } from '@limpid/fileio/storage';
import { z } from 'zod';

import { jsonText } from '../runner/json-text.js';
import { MlflowClient, MlflowError } from './mlflow-client.js';
import type { ImageRecord, LoggedRun, Outcome, ScalarRecord, VisBackend } from './vis-backend.js';

const RUN_ID_FILE = 'mlflow-run-id';
const SERVED_ARTIFACTS = /^mlflow-artifacts:(\/\/[^/]*)?\//;
const RETRY_AFTER_MS = 60_000;
const STATUSES = { finished: 'FINISHED', interrupted: 'KILLED', failed: 'FAILED' };
// The server's limits on one request.
const METRICS_A_BATCH = 1000;
const PARAMS_A_BATCH = 100;
const LONGEST_PARAM = 6000;

const settings = z.record(z.string(), z.coerce.string()).default({});
const options = z.strictObject({
  trackingUri: z.string().optional(),
  expName: z.string().default('Default'),
  runName: z.string().optional(),
  tags: settings,
  params: settings,
  artifactLocation: z.string().optional(),
  saveDir: unused,
  artifactSuffix: unused,
  trackedConfigKeys: unused,
});

const experimentId = z.object({ experiment_id: z.string() });
const runAnswer = z.object({
  run: z.object({
    info: z.object({ run_id: z.string(), artifact_uri: z.string(), lifecycle_stage: z.string() }),
    data: z.object({
      metrics: z.array(z.object({ key: z.string(), step: z.coerce.number() })).default([]),
    }),
  }),
});

type Run = z.output<typeof runAnswer>['run'];

interface Point {
  readonly key: string;
  readonly value: number;
  readonly step: number;
  readonly timestamp: number;
}

/**
 * Logs to an MLflow tracking server. MLflow cannot delete a point, so a resumed run skips the steps
 * that the server already has. If the server goes away, training goes on and the points wait.
 */
export class MlflowBackend implements VisBackend {
  private readonly options: z.output<typeof options>;
  private readonly client: MlflowClient;
  private readonly waiting: Point[] = [];
  private lastSteps = new Map<string, number>();
  private notify: LoggedRun['notify'] = () => undefined;
  private runId = '';
  private artifactFolder: string | undefined;
  private retryAt = 0;

  constructor(given: z.output<typeof options>) {
    const uri = given.trackingUri ?? process.env.MLFLOW_TRACKING_URI ?? '';
    if (!/^https?:\/\//.test(uri)) {
      throw new LimpidError(
        'set tracking_uri or MLFLOW_TRACKING_URI to the http(s) address of an MLflow server.',
      );
    }
    this.options = given;
    this.client = new MlflowClient(uri);
  }

  async open(logged: LoggedRun): Promise<void> {
    const idFile = join(logged.folder, RUN_ID_FILE);
    const earlier = logged.resuming ? await this.findRun(idFile) : undefined;
    const { info, data } = earlier ?? (await this.createRun(logged));
    await writeFileAtomic(idFile, `${info.run_id}\n`);

    this.notify = logged.notify;
    this.runId = info.run_id;
    this.lastSteps = new Map(data.metrics.map(({ key, step }) => [key, step]));
    await this.post('runs/update', { status: 'RUNNING' });

    if (SERVED_ARTIFACTS.test(info.artifact_uri)) {
      this.artifactFolder = info.artifact_uri.replace(SERVED_ARTIFACTS, '');
      await this.upload('config.json', Buffer.from(jsonText(logged.config, 2)));
    } else {
      this.notify('The MLflow server does not take artifacts, so it gets no images.');
    }
  }

  addScalars({ mode, step, values }: ScalarRecord): Promise<void> {
    for (const [name, value] of Object.entries(values)) {
      const key = legalKey(`${mode}/${name}`);
      if (step > (this.lastSteps.get(key) ?? -1)) {
        this.waiting.push({ key, value, step, timestamp: Date.now() });
      }
    }
    return this.unlessAway(() => this.sendWaiting());
  }

  addImage({ mode, step, name, png }: ImageRecord): Promise<void> {
    return this.unlessAway(() => this.upload(`images/${mode}/${step}/${name}.png`, png));
  }

  async close(outcome: Outcome): Promise<void> {
    this.retryAt = 0;
    await this.unlessAway(async () => {
      await this.sendWaiting();
      await this.post('runs/update', { status: STATUSES[outcome], end_time: Date.now() });
    });
    if (this.waiting.length > 0) {
      this.notify(`${this.waiting.length} values never reached MLflow. They are in log.jsonl.`);
    }
  }

  private async findRun(idFile: string): Promise<Run | undefined> {
    if (!(await exists(idFile))) {
      return undefined;
    }
    const query = { run_id: (await readText(idFile)).trim() };
    const found = await this.client.get('runs/get', query, runAnswer);
    return found?.run.info.lifecycle_stage === 'active' ? found.run : undefined;
  }

  private async createRun({ name, config }: LoggedRun): Promise<Run> {
    const { runName = name, tags, params } = this.options;
    const request = {
      ...(await this.experiment()),
      run_name: runName,
      start_time: Date.now(),
      tags: keyValues(tags),
    };
    const { run } = await this.client.post('runs/create', jsonText(request), runAnswer);

    this.runId = run.info.run_id;
    const unsent = keyValues({ ...Object.fromEntries(flatten(config)), ...params });
    while (unsent.length > 0) {
      await this.post('runs/log-batch', { params: unsent.splice(0, PARAMS_A_BATCH) });
    }
    return run;
  }

  private async experiment(): Promise<z.output<typeof experimentId>> {
    const { expName: name, artifactLocation } = this.options;
    const answer = z.object({ experiment: experimentId });
    const found = await this.client.get(
      'experiments/get-by-name',
      { experiment_name: name },
      answer,
    );

    const request = jsonText({ name, artifact_location: artifactLocation });
    return found?.experiment ?? this.client.post('experiments/create', request, experimentId);
  }

  private async sendWaiting(): Promise<void> {
    while (this.waiting.length > 0) {
      await this.post('runs/log-batch', { metrics: this.waiting.slice(0, METRICS_A_BATCH) });
      this.waiting.splice(0, METRICS_A_BATCH);
    }
  }

  private async upload(name: string, content: Uint8Array): Promise<void> {
    if (this.artifactFolder !== undefined) {
      await this.client.upload(`${this.artifactFolder}/${name}`, content);
    }
  }

  private async post(endpoint: string, body: object): Promise<void> {
    await this.client.post(endpoint, jsonText({ run_id: this.runId, ...body }), z.unknown());
  }

  /** After a failure the server is left alone for a while, so that timeouts do not slow training. */
  private async unlessAway(request: () => Promise<void>): Promise<void> {
    if (Date.now() < this.retryAt) {
      return;
    }
    try {
      await request();
    } catch (error) {
      if (!(error instanceof MlflowError)) {
        throw error;
      }
      this.retryAt = Date.now() + RETRY_AFTER_MS;
      this.notify(`${error.message}. Until it is back, values wait and images are left out.`);
    }
  }
}

function keyValues(settings: Record<string, string>): { key: string; value: string }[] {
  return Object.entries(settings).map(([key, value]) => ({
    key: legalKey(key),
    value: value.slice(0, LONGEST_PARAM),
  }));
}

/** The leaves of a config, under dotted keys. */
function flatten(value: unknown, keys: readonly string[] = []): [string, string][] {
  if (typeof value !== 'object' || value === null) {
    return [[keys.join('.'), String(value)]];
  }
  return Object.entries(value).flatMap(([key, item]) => flatten(item, [...keys, key]));
}

function legalKey(key: string): string {
  return key.replace(/[^\p{L}\p{N}_\-. /]/gu, '_');
}

export const mlflowBackend = defineComponent({
  kind: 'vis_backend',
  scope: 'mmengine',
  name: 'MLflowVisBackend',
  options,
  create: (given) => new MlflowBackend(given),
});
