/** Luma and two colour differences, which vary almost independently in photos. It works in place. */
export function toOpponent(colours: Float32Array): Float32Array {
  for (let i = 0; i < colours.length; i += 3) {
    const red = colours[i];
    const luma = 0.299 * red + 0.587 * colours[i + 1] + 0.114 * colours[i + 2];
    colours[i] = luma;
    colours[i + 1] = red - luma;
    colours[i + 2] -= luma;
  }
  return colours;
}

/** Back to RGB, in place and clamped. */
export function fromOpponent(colours: Float32Array): Float32Array {
  for (let i = 0; i < colours.length; i += 3) {
    const luma = colours[i];
    const red = luma + colours[i + 1];
    const blue = luma + colours[i + 2];
    colours[i] = clampToUnit(red);
    colours[i + 1] = clampToUnit((luma - 0.299 * red - 0.114 * blue) / 0.587);
    colours[i + 2] = clampToUnit(blue);
  }
  return colours;
}

export function clampToUnit(value: number): number {
  return value < 0 ? 0 : value > 1 ? 1 : value;
}
