export { dialects } from '../dialects/index.js';
export { components } from './components.js';
