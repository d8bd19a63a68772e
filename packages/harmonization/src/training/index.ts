export { zoo } from '../zoo.js';
export { components } from './components.js';
export { maskedMse, maskWeightedMse, regularizeLut } from './losses.js';
export { harmonyScores, type HarmonyScores } from './scores.js';
