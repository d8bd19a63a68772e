export type { Progress } from '@limpid/core/inference';
export { LimpidError } from '@limpid/fileio/base';
