export {
  type BuildContext,
  type BuildOptions,
  type Component,
  type ComponentConfig,
  componentConfig,
  defineComponent,
  type Kind,
  type Product,
} from './component.js';
export { isRecord } from './config-keys.js';
export { importModule, loadComponents } from './load-components.js';
export { parseOptions } from './parse-options.js';
export { ConfigError, type ConfigPlace, placeWithin } from './place.js';
export { Registry } from './registry.js';
export { toConfigKey, unused, unusedPaths } from './unused-option.js';

/**
 * What each kind of component makes. The package that defines the product adds its line:
 *
 * ```ts
 * declare module '@limpid/core/registry' {
 *   interface ComponentKinds {
 *     hook: Hook;
 *   }
 * }
 * ```
 *
 * It is declared here because TypeScript loses some additions to an interface that is re-exported.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface ComponentKinds {}
