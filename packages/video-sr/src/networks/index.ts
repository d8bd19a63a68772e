export { architectures } from './architectures/index.js';
export { components } from './components.js';
