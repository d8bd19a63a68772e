export { components } from './components.js';
export { zoo } from './zoo.js';
