export { LimpidError, writeFileAtomic } from './base/index.js';
