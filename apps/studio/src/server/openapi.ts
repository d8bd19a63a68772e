import { z } from 'zod';

import * as api from './api.js';

const SCHEMAS = {
  Failure: api.failure,
  Status: api.status,
  Limits: api.limits,
  TaskName: api.taskName,
  StoredFile: api.storedFile,
  Sample: api.sample,
  Model: api.model,
  JobRequest: api.jobRequest,
  Job: api.job,
  Output: api.output,
  Tile: api.tile,
  RunList: api.runList,
  Run: api.run,
};

type Json = Record<string, unknown>;

interface Operation {
  readonly route: `${'get' | 'post' | 'delete'} /${string}`;
  readonly operationId: string;
  readonly summary: string;
  readonly query?: readonly Json[];
  readonly takes?: Json;
  /** The content of each status that is no failure. */
  readonly gives: Readonly<Record<number, Json | undefined>>;
  readonly refuses?: readonly number[];
}

const MEANINGS: Readonly<Record<number, string>> = {
  200: 'Success.',
  201: 'It is stored.',
  202: 'It runs or waits.',
  204: 'It is deleted.',
  206: 'The part that Range asked for.',
  304: 'It is as If-None-Match has it.',
  400: 'The request is malformed. The message names the field.',
  403: 'The Host or Origin is not this server, or a path leaves its folder.',
  404: 'An id names nothing, or what it named has been deleted.',
  409: 'A job needs the file, or it is a sample.',
  411: 'The body has no Content-Length.',
  413: 'The body is over the limit.',
  415: 'The Content-Type is wrong.',
  416: 'The Range is beyond the end.',
  422: 'The input cannot be used. The message says why.',
  429: 'There is too much under way. Try again later.',
};

const refer = (name: string): { $ref: string } => ({ $ref: `#/components/schemas/${name}` });
const json = (schema: Json): Json => ({ 'application/json': { schema } });
const one = (name: keyof typeof SCHEMAS): Json => json(refer(name));
const many = (name: keyof typeof SCHEMAS): Json => json({ type: 'array', items: refer(name) });
const file = (...types: string[]): Operation['gives'] => {
  const content = Object.fromEntries(types.map((type) => [type, {}]));
  return { 200: content, 206: content, 304: undefined, 416: undefined };
};

const OPERATIONS: readonly Operation[] = [
  {
    route: 'get /openapi.json',
    operationId: 'getOpenApi',
    summary: 'This document.',
    gives: { 200: json({ type: 'object' }) },
  },
  {
    route: 'get /status',
    operationId: 'getStatus',
    summary: 'The version, the limits and the load.',
    gives: { 200: one('Status') },
  },
  {
    route: 'get /samples',
    operationId: 'listSamples',
    summary: 'Inputs that come with the studio.',
    gives: { 200: many('Sample') },
  },
  {
    route: 'get /models',
    operationId: 'listModels',
    summary: 'The bundled, uploaded, local and zoo models, in that order.',
    gives: { 200: many('Model') },
  },
  {
    route: 'post /files',
    operationId: 'uploadFile',
    summary: 'Checks and stores the body, which is a file.',
    query: [
      { name: 'kind', required: true, schema: { type: 'string', enum: api.uploadKind.options } },
      { name: 'name', description: 'For messages and downloads.', schema: { type: 'string' } },
    ],
    takes: { 'application/octet-stream': {} },
    gives: { 201: one('StoredFile') },
    refuses: [400, 411, 413, 415, 422, 429],
  },
  {
    route: 'get /files/{id}',
    operationId: 'getFile',
    summary: "A file's name, kind and size.",
    gives: { 200: one('StoredFile') },
  },
  {
    route: 'delete /files/{id}',
    operationId: 'deleteFile',
    summary: 'Deletes an upload or a result.',
    gives: { 204: undefined },
    refuses: [409],
  },
  {
    route: 'get /files/{id}/content',
    operationId: 'downloadFile',
    summary: 'The file itself, as an attachment.',
    gives: file('*/*'),
  },
  {
    route: 'get /files/{id}/view',
    operationId: 'viewFile',
    summary: 'An image in a format that browsers show, or a video as it is.',
    gives: file('*/*'),
  },
  {
    route: 'post /jobs',
    operationId: 'submitJob',
    summary: 'Puts a job in the queue.',
    takes: one('JobRequest'),
    gives: { 202: one('Job') },
    refuses: [400, 404, 411, 413, 415, 422, 429],
  },
  {
    route: 'get /jobs',
    operationId: 'listJobs',
    summary: 'The jobs that wait, run or ended lately, the latest first.',
    gives: { 200: many('Job') },
  },
  {
    route: 'get /jobs/{id}',
    operationId: 'getJob',
    summary: "A job's state, progress and outputs.",
    gives: { 200: one('Job') },
  },
  {
    route: 'post /jobs/{id}/cancel',
    operationId: 'cancelJob',
    summary: 'Stops a job, and answers when it has stopped. One that has ended stays as it is.',
    gives: { 200: one('Job') },
  },
  {
    route: 'get /jobs/{id}/events',
    operationId: 'followJob',
    summary:
      'Server-sent events: `job` has a Job, and `tile` a Tile. Earlier tiles are sent again. ' +
      'The stream closes after the event in which the job has ended.',
    gives: { 200: { 'text/event-stream': { schema: { type: 'string' } } } },
  },
  {
    route: 'get /jobs/{id}/tiles/{index}',
    operationId: 'getTile',
    summary: 'A finished part of a result. Only the last three jobs to start keep theirs.',
    gives: file('image/png'),
  },
  {
    route: 'get /runs',
    operationId: 'listRuns',
    summary: 'The work dirs of training runs.',
    gives: { 200: one('RunList') },
  },
  {
    route: 'get /runs/{id}',
    operationId: 'getRun',
    summary: "A run's curves and pictures so far.",
    gives: { 200: one('Run') },
    refuses: [422],
  },
  {
    route: 'get /runs/{id}/images/{path}',
    operationId: 'getRunImage',
    summary: 'A picture that a run has saved.',
    gives: file('image/png'),
  },
];

/** The API in OpenAPI 3.1. */
export function openApiDocument(version: string): Json {
  const paths: Record<string, Json> = {};
  for (const operation of OPERATIONS) {
    const [method, path] = operation.route.split(' ');
    paths[path] = { ...paths[path], [method]: describe(operation) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Limpid studio', version, license: { name: 'Apache-2.0' } },
    servers: [{ url: '/api' }],
    paths,
    components: { schemas: schemas() },
  };
}

function describe({ route, query = [], takes, gives, refuses = [], ...names }: Operation): Json {
  const inPath = [...route.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const failures = [403, ...(inPath.length > 0 ? [404] : []), ...refuses];
  const contents = [
    ...Object.entries(gives),
    ...failures.map((status) => [status, one('Failure')] as const),
  ];

  return {
    ...names,
    parameters: [...inPath, ...query.map((parameter) => ({ ...parameter, in: 'query' }))],
    requestBody: takes && { required: true, content: takes },
    responses: Object.fromEntries(
      contents.map(([status, content]) => [
        status,
        { description: MEANINGS[Number(status)], content },
      ]),
    ),
  };
}

function schemas(): Json {
  const registry = z.registry<{ id: string }>();
  Object.entries(SCHEMAS).forEach(([id, schema]) => registry.add(schema, { id }));
  const converted = z.toJSONSchema(registry, { uri: (id) => refer(id).$ref }).schemas;
  return Object.fromEntries(
    Object.entries(converted).map(([name, { $id, $schema, ...schema }]) => [name, schema]),
  );
}
