import { runProgram } from '@limpid/core/command-kit';
import * as core from '@limpid/core/commands';
import * as engine from '@limpid/engine/commands';
import * as flow from '@limpid/flow/commands';
import * as metrics from '@limpid/metrics/commands';
import * as sr from '@limpid/sr/commands';

await runProgram({
  name: 'limpid',
  manifest: new URL('../package.json', import.meta.url),
  commands: [sr, flow, engine, metrics, core].flatMap(({ commands }) => commands),
  tasks: [sr.task, flow.task],
});
