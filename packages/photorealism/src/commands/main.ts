import { runProgram } from '@limpid/core/command-kit';
import * as core from '@limpid/core/commands';

import { commands, task } from './index.js';

await runProgram({
  name: 'limpid-photorealism',
  manifest: new URL('../../package.json', import.meta.url),
  commands: [...commands, ...core.commands],
  tasks: [task],
});
