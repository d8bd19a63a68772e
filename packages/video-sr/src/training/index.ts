export { frameWindow, type Padding } from '../frame-window.js';
export { components } from './components.js';
export { dialects } from './dialects/index.js';
export { zoo } from './zoo.js';
