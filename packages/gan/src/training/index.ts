export { dialects } from '../dialects/index.js';
export { zoo } from '../zoo.js';
export { components } from './components.js';
