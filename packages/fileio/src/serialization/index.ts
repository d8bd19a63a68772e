export { decodePickle } from './pickle/decode.js';
export { parseYaml } from './yaml.js';
