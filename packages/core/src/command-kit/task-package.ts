import type { AnyModule } from '../nn/index.js';
import type { Architecture } from '../weights/index.js';
import type { ZooEntry } from '../zoo/index.js';

/**
 * What a task package offers to the commands that serve every task, such as `inspect` and `train`.
 * Its code is not loaded until a command asks, so that `--help` stays quick.
 */
export interface TaskPackage {
  /** The package's short name, such as `sr`. */
  readonly name: string;
  /** The URL of the module that exports its training `components`. Worker threads import it too. */
  readonly trainingModule: string;
  readonly zoo: readonly ZooEntry[];
  loadArchitectures(): Promise<readonly Architecture<AnyModule>[]>;
}
