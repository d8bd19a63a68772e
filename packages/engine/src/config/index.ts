export { chooseTask } from './choose-task.js';
export { compact, type Config } from './config-tree.js';
export { basicSrDiscriminator } from './dialects/basicsr.js';
export type { Section } from './dialects/section.js';
export type { ProjectDialect, TaskDialects } from './dialects/task-dialects.js';
export {
  type Dialect,
  loadBasicSrOptions,
  loadConfig,
  type LoadConfigOptions,
  type LoadedConfig,
} from './load-config.js';
