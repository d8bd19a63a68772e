/** Flow is saved as vectors or as a picture of them. A PNG can be either. */
import { LimpidError } from '@limpid/fileio/base';
import { type FlowFormat, flowFormatOfName } from '@limpid/fileio/flow';
import { extensionOf, formatOfName, IMAGE_FORMATS, type ImageFormat } from '@limpid/fileio/image';

export type OutputFormat = FlowFormat | ImageFormat;

const VECTOR_EXTENSIONS: Record<FlowFormat, string> = { flo: '.flo', pfm: '.pfm', kitti: '.png' };

export function isPicture(format: OutputFormat): format is ImageFormat {
  return !Object.hasOwn(VECTOR_EXTENSIONS, format);
}

export function parseOutputFormat(name: string): OutputFormat {
  const formats = [...Object.keys(VECTOR_EXTENSIONS), ...IMAGE_FORMATS];
  const format = formats.includes(name) ? name : formatOfName(`picture.${name}`);
  if (format === undefined) {
    throw new LimpidError(`"${name}" is not a format for flow. Use ${formats.join(', ')}.`);
  }
  return format as OutputFormat;
}

export function extensionFor(format: OutputFormat): string {
  return isPicture(format) ? extensionOf(format) : VECTOR_EXTENSIONS[format];
}

/** Nothing for a name whose extension is not that of flow or of an image. */
export function outputFormatOfName(path: string): OutputFormat | undefined {
  return formatOfName(path) ?? flowFormatOfName(path);
}

/** The format that was asked for, if the file's name allows it, or else the one that it names. */
export function chooseFormat(path: string, asked?: string): OutputFormat {
  const named = outputFormatOfName(path);
  const format = asked === undefined ? named : parseOutputFormat(asked);
  if (format === undefined) {
    throw new LimpidError(
      `${path} does not end in .flo or .pfm, for vectors, or in an image extension such as .png`,
    );
  }
  if (named !== undefined && extensionFor(named) !== extensionFor(format)) {
    throw new LimpidError(`${path} is named as ${named}, but the format asked for is ${format}`);
  }
  return format;
}
