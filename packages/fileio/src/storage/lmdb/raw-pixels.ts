/** A copy of interleaved pixels with RGB turned into BGR, or back. Grey is copied as it is. */
export function swapRedAndBlue(pixels: ArrayLike<number>, channels: number): Uint8Array {
  const swapped = new Uint8Array(pixels);
  for (let red = 0; channels >= 3 && red < swapped.length; red += channels) {
    swapped[red] = pixels[red + 2];
    swapped[red + 2] = pixels[red];
  }
  return swapped;
}
