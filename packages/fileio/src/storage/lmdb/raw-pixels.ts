const GROUP_BYTES = 12;

/** Turns interleaved RGB into BGR, or back, in place. Grey is left as it is. */
export function swapRedAndBlue(pixels: Uint8Array, channels: number): Uint8Array {
  if (channels < 3) {
    return pixels;
  }
  for (let red = channels === 3 ? swapGroups(pixels) : 0; red < pixels.length; red += channels) {
    const blue = pixels[red + 2];
    pixels[red + 2] = pixels[red];
    pixels[red] = blue;
  }
  return pixels;
}

/** Swaps four pixels at a time, as three words, and returns where the last whole group ends. */
function swapGroups({ buffer, byteOffset, length }: Uint8Array): number {
  const view = new DataView(buffer, byteOffset, length);
  const end = length - (length % GROUP_BYTES);

  for (let at = 0; at < end; at += GROUP_BYTES) {
    // Read in one byte order and written in the other, each run of three bytes is reversed.
    const a = view.getInt32(at);
    const b = view.getInt32(at + 4);
    const c = view.getInt32(at + 8);
    view.setInt32(at, (a >>> 8) | ((b & 0xff0000) << 8), true);
    view.setInt32(at + 4, (b >>> 24) | ((a & 0xff) << 8) | ((c >>> 24) << 16) | (b << 24), true);
    view.setInt32(at + 8, ((b >>> 8) & 0xff) | (c << 8), true);
  }
  return end;
}
