import * as annotator from '@limpid/annotator/commands';
import { runProgram } from '@limpid/core/command-kit';
import * as core from '@limpid/core/commands';
import * as deblur from '@limpid/deblur/commands';
import * as engine from '@limpid/engine/commands';
import * as flow from '@limpid/flow/commands';
import * as gan from '@limpid/gan/commands';
import * as harmonization from '@limpid/harmonization/commands';
import * as hggt from '@limpid/hggt/commands';
import * as metrics from '@limpid/metrics/commands';
import * as photorealism from '@limpid/photorealism/commands';
import * as sr from '@limpid/sr/commands';
import * as studio from '@limpid/studio/commands';
import * as videoSr from '@limpid/video-sr/commands';

const tasks = [sr, videoSr, flow, gan, harmonization, deblur, photorealism, hggt];

await runProgram({
  name: 'limpid',
  manifest: new URL('../package.json', import.meta.url),
  commands: [...tasks, studio, annotator, engine, metrics, core].flatMap(
    ({ commands }) => commands,
  ),
  tasks: tasks.map(({ task }) => task),
});
