export {
  type BuildContext,
  type BuildOptions,
  type Component,
  type ComponentConfig,
  componentConfig,
  type ComponentKinds,
  defineComponent,
  type Kind,
  type Product,
} from './component.js';
export { isRecord } from './config-keys.js';
export { loadComponents } from './load-components.js';
export { parseOptions } from './parse-options.js';
export { ConfigError, type ConfigPlace, placeWithin } from './place.js';
export { Registry } from './registry.js';
