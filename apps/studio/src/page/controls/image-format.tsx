import type { ReactNode } from 'react';

import type { RequestOf } from '../../server/api.js';
import { Choice } from './field.js';

export type ImageFormat = NonNullable<RequestOf<'upscale'>['format']>;

const FORMATS = [
  ['png', 'PNG'],
  ['jpeg', 'JPEG'],
  ['webp', 'WebP'],
  ['tiff', 'TIFF'],
] as const;

interface FormatChoiceProps {
  readonly value: ImageFormat;
  readonly onChange: (format: ImageFormat) => void;
}

export function FormatChoice(props: FormatChoiceProps): ReactNode {
  return <Choice label="Format" options={FORMATS} {...props} />;
}
