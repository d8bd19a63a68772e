export { toFloat16 } from './float16.js';
export { type EncodeOptions, type Handler, registerHandler } from './handlers.js';
export { parseJson } from './json.js';
export { dump, type DumpOptions, dumps, load, type LoadOptions, loads } from './load-dump.js';
export { PythonClass, PythonObject } from './pickle/inert.js';
export { type DType, type StoredTensor, toFloat32 } from './stored-tensor.js';
export {
  dictFromFile,
  type DictFromFileOptions,
  listFromFile,
  type ListFromFileOptions,
} from './text-lists.js';
export { frameTfRecord } from './tfrecord.js';
export { parseYaml } from './yaml.js';
