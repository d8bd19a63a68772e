/* eslint-disable no-control-regex -- magic numbers have control characters */
import { asBuffer } from '../serialization/byte-reader.js';
import { FormatError } from '../serialization/format-error.js';

const TAR_MAGIC = /^[^]{257}ustar/;

/** What people have been found to save under a checkpoint's name, by the way that it begins. */
const IMPOSTORS: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'the file is empty. Download or copy it again.'],
  [
    /^version https:\/\/git-lfs/,
    'it is a Git LFS pointer, not the weights. Run "git lfs pull", or download the file itself.',
  ],
  [
    /^(?:\xef\xbb\xbf)?\s*<(?:!doctype|!--|html|head|body|meta|script|\?xml)/i,
    'it is an HTML page, not the weights. Download the file from its direct link.',
  ],
  [
    new RegExp(`(?=[^]{0,100}PaxHeader|sys_info)${TAR_MAGIC.source}`),
    'it is a tar archive, as PyTorch 0.1 saved. Load and save it with a later PyTorch.',
  ],
  [TAR_MAGIC, 'it is a tar archive. Unpack it and use the weights inside.'],
  [/^(?:\x1f\x8b|7z\xbc\xaf|Rar!)/, 'it is a compressed archive. Unpack it first.'],
  [/^\x93NUMPY/, 'it is a NumPy array, not a checkpoint. Read it with load().'],
  [/^\x08.\x12.(?:pytorch|onnx|tf2onnx)/s, 'it is an ONNX model. Use the .pth that it came from.'],
  [/^7767517/, 'it is an ncnn model. Use the .pth that it came from.'],
];

/** Says what a file is, when it is no checkpoint. */
export function notACheckpoint(bytes: Uint8Array): FormatError {
  const head = asBuffer(bytes).toString('latin1', 0, 512);
  const known = IMPOSTORS.find(([pattern]) => pattern.test(head));
  if (known) {
    return new FormatError(known[1]);
  }

  const start = /^[ -~\s]+$/.test(head) ? ` It is text: ${JSON.stringify(head.slice(0, 80))}.` : '';
  return new FormatError(
    `it is neither a PyTorch checkpoint nor safetensors.${start} Check the path or the download.`,
  );
}
