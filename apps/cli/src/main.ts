import { runProgram } from '@limpid/core/command-kit';
import * as core from '@limpid/core/commands';
import * as engine from '@limpid/engine/commands';
import * as flow from '@limpid/flow/commands';
import * as gan from '@limpid/gan/commands';
import * as metrics from '@limpid/metrics/commands';
import * as sr from '@limpid/sr/commands';
import * as videoSr from '@limpid/video-sr/commands';

await runProgram({
  name: 'limpid',
  manifest: new URL('../package.json', import.meta.url),
  commands: [sr, videoSr, flow, gan, engine, metrics, core].flatMap(({ commands }) => commands),
  tasks: [sr.task, videoSr.task, flow.task, gan.task],
});
