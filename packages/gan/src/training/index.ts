export { zoo } from '../zoo.js';
export { components } from './components.js';
