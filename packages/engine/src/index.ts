export { evaluate, train, type TrainOptions, type TrainResult } from './runner/index.js';
