export { zoo } from '../zoo.js';
export { components } from './components.js';
export { dialects } from './dialect.js';
export { klTerm } from './losses.js';
