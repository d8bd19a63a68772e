// Everything that crosses HTTP. These schemas check requests and make up the OpenAPI document, and
// the page imports their types. `routes.ts` says which route takes and gives which.
import { z } from 'zod';

const count = z.int().min(0);
const side = z.int().positive();
const time = z.iso.datetime();
const address = z.string().describe('A path on this server.');

export const taskName = z.enum([
  'upscale',
  'deblur',
  'harmonize',
  'flow',
  'upscale-video',
  'slowmo',
  'generate',
]);
export type TaskName = z.infer<typeof taskName>;

export const failure = z.strictObject({ error: z.string().describe('A message for a person.') });

export const limits = z.strictObject({
  uploadBytes: side,
  imagePixels: side.describe('Of an uploaded image, or a frame of a video.'),
  resultPixels: side.describe('Of a result, or a frame of one.'),
  storeBytes: side.describe('Beyond this, the files unused for longest are deleted.'),
  waitingJobs: count.describe('How many jobs may wait behind the one that runs.'),
});
export type Limits = z.infer<typeof limits>;

export const status = z.strictObject({
  version: z.string(),
  limits,
  storedBytes: count,
  waitingJobs: count,
  runningJob: z.string().nullable(),
  workerPid: side.nullable().describe('The process that runs jobs, while there is one.'),
});
export type Status = z.infer<typeof status>;

export const uploadKind = z.enum(['image', 'video', 'model']);
export type UploadKind = z.infer<typeof uploadKind>;

export const storedFile = z.strictObject({
  id: z.string(),
  name: z.string(),
  kind: z.enum([...uploadKind.options, 'flow']),
  bytes: count,
  url: address.describe('The file itself, as a download.'),
  viewUrl: address
    .optional()
    .describe('For an img or video element. An uploaded video is as it came, and may not play.'),
  width: side.optional().describe('Upright. A model has no size.'),
  height: side.optional(),
  hasAlpha: z.boolean().optional(),
  frames: count.optional().describe('Of a video. For an upload it is an estimate.'),
  frameRate: z.number().optional(),
});
export type StoredFile = z.infer<typeof storedFile>;

const position = z.strictObject({ left: z.int(), top: z.int() });

export const sample = z.strictObject({
  id: z.string(),
  title: z.string(),
  credit: z.string(),
  tasks: z.array(taskName),
  thumbnailUrl: address,
  files: z
    .partialRecord(z.enum(['image', 'mask', 'cutOut', 'first', 'second', 'video']), storedFile)
    .describe("By the name of the job's field that takes each."),
  position: position.optional().describe('Where its cut-out looks well.'),
});
export type Sample = z.infer<typeof sample>;

export const model = z.strictObject({
  id: z.string().describe("What a job's `model` takes. For an upload it is the file's id."),
  name: z.string(),
  tasks: z.array(taskName),
  source: z.enum(['bundled', 'zoo', 'local', 'upload']),
  status: z
    .enum(['ready', 'download', 'unavailable'])
    .describe('With `download`, the first job fetches it.'),
  problem: z.string().optional().describe('Why it is unavailable, and what to do.'),
  architecture: z.string().optional(),
  parameters: count.optional(),
  licence: z.string().optional(),
  score: z.string().optional(),
});
export type Model = z.infer<typeof model>;

export const region = z.strictObject({ left: count, top: count, width: side, height: side });
export type Region = z.infer<typeof region>;

const fileId = z.string().min(1).describe("The id of an upload, a sample's file or a result.");
const modelId = z.string().min(1).describe('An id from /models. By default, the bundled model.');
const scale = z.number().positive().max(16);
const seed = z.int().min(0).max(4294967295);

const imageOptions = {
  model: modelId.optional(),
  format: z.enum(['png', 'jpeg', 'webp', 'tiff']).optional().describe('By default, png.'),
};
const restoreOptions = {
  ...imageOptions,
  image: fileId,
  region: region.optional().describe('Restores only this part of the input, as a quick preview.'),
  tile: z.int().min(32).optional().describe("In input pixels. By default, the model's choice."),
};
const videoOptions = {
  model: modelId.optional(),
  video: fileId,
  start: z.number().min(0).optional().describe('In seconds.'),
  end: z.number().positive().optional(),
  format: z
    .enum(['webm', 'mp4'])
    .optional()
    .describe('By default webm, which is VP9. mp4 is H.264.'),
};

export const jobRequest = z.discriminatedUnion('task', [
  z.strictObject({
    task: z.literal('upscale'),
    ...restoreOptions,
    scale: scale.optional().describe("By default, the model's own."),
  }),
  z.strictObject({ task: z.literal('deblur'), ...restoreOptions }),
  z.strictObject({
    task: z.literal('harmonize'),
    ...imageOptions,
    image: fileId.describe('A composite, or the background of a cut-out.'),
    mask: fileId.optional().describe("White on black, of the image's size. Give this or `cutOut`."),
    cutOut: fileId.optional(),
    position: position.optional().describe("The cut-out's top left. By default it is centred."),
    mode: z.enum(['tiles', 'full', 'lut']).optional(),
    chunk: z.int().min(16).optional().describe('The side of a piece that is decoded at once.'),
  }),
  z.strictObject({
    task: z.literal('flow'),
    model: modelId.optional(),
    first: fileId,
    second: fileId,
    iters: side.optional(),
  }),
  z.strictObject({ task: z.literal('upscale-video'), ...videoOptions, scale: scale.optional() }),
  z.strictObject({
    task: z.literal('slowmo'),
    ...videoOptions,
    timeScale: z.number().min(1).max(32).optional().describe('By default, 2.'),
    spaceScale: scale.optional(),
    keepSpeed: z.boolean().optional().describe('Raises the frame rate instead of slowing down.'),
  }),
  z.strictObject({
    task: z.literal('generate'),
    ...imageOptions,
    model: modelId.describe('An id from /models. No generator is bundled.'),
    seeds: z.array(seed).min(1).max(64),
    truncation: z.number().optional(),
    label: count.optional().describe('The class, for a generator that has classes.'),
    mix: z
      .strictObject({ seeds: z.array(seed).min(1).max(8), fromRow: side.optional() })
      .optional()
      .describe(
        'Also draws these seeds, and each of `seeds` with the fine styles of each of them.',
      ),
  }),
]);
export type JobRequest = z.infer<typeof jobRequest>;
export type RequestOf<T extends TaskName> = Extract<JobRequest, { task: T }>;

export const output = z.strictObject({
  role: z
    .enum(['result', 'vectors', 'wheel'])
    .describe("For flow: the colour map, a Middlebury .flo file, and the map's key."),
  file: storedFile,
  seed: seed.optional(),
  fineSeed: seed.optional().describe('In a mix, the seed that gave the fine styles.'),
});
export type Output = z.infer<typeof output>;

export const facts = z.strictObject({
  width: side.optional().describe('Of the result. It is known before the first tile.'),
  height: side.optional(),
  maxFlow: z.number().optional().describe("The length in pixels at the wheel's rim."),
  rows: side.optional().describe("A generator's rows of styles. With one, it cannot mix."),
  classes: count.optional(),
});
export type Facts = z.infer<typeof facts>;

export const job = z.strictObject({
  id: z.string(),
  request: jobRequest,
  state: z.enum(['queued', 'running', 'done', 'failed', 'cancelled']),
  ahead: count.describe('How many jobs must end before it starts.'),
  stage: z
    .enum(['loading', 'downloading', 'working', 'saving'])
    .optional()
    .describe('While it runs.'),
  progress: z.number().min(0).max(1).describe('Of the stage.'),
  facts,
  outputs: z.array(output).describe('Each is added as it is finished.'),
  notes: z.array(z.string()).describe('Such as what a damaged video lacked.'),
  error: z.string().optional(),
  createdAt: time,
  seconds: z.number().optional().describe('How long it ran, once it has ended.'),
});
export type Job = z.infer<typeof job>;

export const tile = region
  .extend({ url: address.describe('A PNG.') })
  .describe("A finished part of a result, in the result's pixels.");
export type Tile = z.infer<typeof tile>;

export const runSummary = z.strictObject({
  id: z.string(),
  name: z.string().describe("The work dir's path in the folder of runs."),
  updatedAt: time.describe('When its log last grew.'),
});
export type RunSummary = z.infer<typeof runSummary>;

export const runList = z.strictObject({
  folder: z.string().describe('Where work dirs are looked for.'),
  runs: z.array(runSummary).describe('The latest first.'),
});
export type RunList = z.infer<typeof runList>;

export const curve = z.strictObject({
  mode: z.string().describe('train, val or test.'),
  name: z.string(),
  steps: z.array(z.number()),
  values: z
    .array(z.number().nullable())
    .describe('Null where not finite. A long curve has the means of neighbouring points.'),
});
export type Curve = z.infer<typeof curve>;

export const runImage = z.strictObject({
  mode: z.string(),
  step: z.number(),
  name: z.string(),
  url: address,
});
export type RunImage = z.infer<typeof runImage>;

export const run = runSummary.extend({
  step: z.number().describe('The last that was logged.'),
  totalSteps: side.optional().describe('Where its config states it.'),
  curves: z.array(curve),
  images: z.array(runImage).describe('In order of step.'),
  skippedLines: count.describe('Lines of the log that could not be read.'),
});
export type Run = z.infer<typeof run>;
