// Changes of colour, each made in place on RGB floats from 0 to 1, and clamped to that range.
import type { PixelArray } from '@limpid/core/contracts';
import { toBytes, toFloat } from '@limpid/core/pixels';

export type ColourChange = (rgb: Float32Array) => void;

const RGB = 3;
const HUE_SECTORS = 6;

/** A frame of 8 bits stays one, and is rounded once, after the last change. */
export function recolour(frame: PixelArray, changes: readonly ColourChange[]): PixelArray {
  if (changes.length === 0) {
    return frame;
  }
  const changed = floatCopy(frame);
  changes.forEach((change) => change(changed.data));
  return frame.data instanceof Uint8Array ? toBytes(changed) : changed;
}

export function floatCopy(frame: PixelArray): PixelArray & { readonly data: Float32Array } {
  const { shape, data } = toFloat(frame);
  return { shape, data: data === frame.data ? new Float32Array(data) : (data as Float32Array) };
}

export function linear(gain: number, offset = 0): ColourChange {
  return (rgb) => {
    for (let at = 0; at < rgb.length; at++) {
      rgb[at] = clampToUnit(gain * rgb[at] + offset);
    }
  };
}

/** Scales the distance from the frame's mean grey. */
export function contrast(factor: number): ColourChange {
  return (rgb) => {
    let total = 0;
    for (let at = 0; at < rgb.length; at += RGB) {
      total += greyAt(rgb, at);
    }
    linear(factor, ((1 - factor) * total * RGB) / rgb.length)(rgb);
  };
}

/** Scales the distance from each pixel's own grey. */
export function colourfulness(factor: number): ColourChange {
  return (rgb) => {
    for (let at = 0; at < rgb.length; at += RGB) {
      const base = (1 - factor) * greyAt(rgb, at);
      for (let c = at; c < at + RGB; c++) {
        rgb[c] = clampToUnit(base + factor * rgb[c]);
      }
    }
  };
}

/** Scales the S of HSV. */
export function saturation(factor: number): ColourChange {
  return (rgb) => {
    for (let at = 0; at < rgb.length; at += RGB) {
      const value = Math.max(rgb[at], rgb[at + 1], rgb[at + 2]);
      const chroma = value - Math.min(rgb[at], rgb[at + 1], rgb[at + 2]);
      const gain = chroma > 0 ? Math.min(factor, value / chroma) : 0;
      for (let c = at; c < at + RGB; c++) {
        rgb[c] = clampToUnit(value - gain * (value - rgb[c]));
      }
    }
  };
}

/** Adds to the H of HSV, by at most a whole turn either way. */
export function hue(turns: number): ColourChange {
  return (rgb) => {
    for (let at = 0; at < rgb.length; at += RGB) {
      const red = rgb[at];
      const green = rgb[at + 1];
      const blue = rgb[at + 2];
      const least = Math.min(red, green, blue);
      const chroma = Math.max(red, green, blue) - least;
      if (chroma === 0) {
        continue;
      }

      // Red is at sector 0, green at 2 and blue at 4.
      let sector = 4 + (red - green) / chroma;
      if (red >= green && red >= blue) {
        sector = (green - blue) / chroma;
      } else if (green >= blue) {
        sector = 2 + (blue - red) / chroma;
      }

      for (let c = 0; c < RGB; c++) {
        const offset = sector + HUE_SECTORS * turns - 2 * c;
        const distance = Math.abs(offset - HUE_SECTORS * Math.floor(offset / HUE_SECTORS + 0.5));
        rgb[at + c] = least + chroma * clampToUnit(2 - distance);
      }
    }
  };
}

function greyAt(rgb: Float32Array, at: number): number {
  return 0.299 * rgb[at] + 0.587 * rgb[at + 1] + 0.114 * rgb[at + 2];
}

function clampToUnit(value: number): number {
  return value < 0 ? 0 : value > 1 ? 1 : value;
}
