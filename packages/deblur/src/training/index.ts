export { zoo } from '../zoo.js';
export { components } from './components.js';
export { klTerm } from './losses.js';
