import { runProgram } from '@limpid/core/command-kit';
import * as core from '@limpid/core/commands';

await runProgram({
  name: 'limpid',
  manifest: new URL('../package.json', import.meta.url),
  commands: [...core.commands],
  tasks: [],
});
