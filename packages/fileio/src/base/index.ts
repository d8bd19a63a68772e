export { type FileContent, replaceFile, writeFileAtomic } from './atomic-write.js';
export { errorCode, fileError, LimpidError, listSome, reasonOf } from './errors.js';
export { compareNatural } from './natural-order.js';
export { didYouMean } from './suggestion.js';
export { decodeText } from './text.js';
