// The arithmetic of zoom and pan. A box is measured in CSS pixels, and content in its own.

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Rectangle extends Point, Size {}

/** What is shown, and in what. */
export interface Frame {
  readonly content: Size;
  readonly box: Size;
  /** Screen pixels to a CSS pixel. */
  readonly density: number;
}

/** Where the user looks. It holds no size, so it outlasts a change of content or of box. */
export interface Camera {
  /** Screen pixels to a pixel of the content, so that 1 shows each pixel exactly. */
  readonly zoom: number | 'fit';
  /** The point in the middle of the box, from 0 to 1 across the content. */
  readonly centre: Point;
}

/** Where the content lies in the box: its top-left corner, and CSS pixels to one of its own. */
export interface Placement extends Point {
  readonly scale: number;
}

export const FITTED: Camera = { zoom: 'fit', centre: { x: 0.5, y: 0.5 } };

const MOST_ZOOM = 32;

export function zoomOf({ zoom }: Camera, frame: Frame): number {
  return zoom === 'fit' ? fittingZoom(frame) : zoom;
}

/** The least zoom shows everything, or each pixel exactly where that is less. */
export function zoomLimits(frame: Frame): { least: number; most: number } {
  const fitting = fittingZoom(frame);
  return { least: Math.min(fitting, 1), most: Math.max(fitting, MOST_ZOOM) };
}

/** Content is centred along a side where it fits, and otherwise leaves no gap at an edge. */
export function place(camera: Camera, frame: Frame): Placement {
  const { content, box, density } = frame;
  const scale = zoomOf(camera, frame) / density;
  const offset = (centre: number, extent: number, room: number): number =>
    extent <= room ? (room - extent) / 2 : clamp(room / 2 - centre * extent, room - extent, 0);

  return {
    scale,
    x: offset(camera.centre.x, content.width * scale, box.width),
    y: offset(camera.centre.y, content.height * scale, box.height),
  };
}

/** The part of the content that is in the box, in the content's pixels. */
export function visiblePart({ x, y, scale }: Placement, { content, box }: Frame): Rectangle {
  return {
    x: Math.max(0, -x / scale),
    y: Math.max(0, -y / scale),
    width: Math.min(content.width, box.width / scale),
    height: Math.min(content.height, box.height / scale),
  };
}

/** Changes the zoom, and keeps what lies under `anchor`, a point of the box, where it is. */
export function zoomed(camera: Camera, frame: Frame, wanted: number, anchor?: Point): Camera {
  const { least, most } = zoomLimits(frame);
  const zoom = clamp(wanted, least, most);
  if (zoom === fittingZoom(frame)) {
    return FITTED;
  }

  const { x, y } = anchor ?? { x: frame.box.width / 2, y: frame.box.height / 2 };
  const before = place(camera, frame);
  const growth = zoom / zoomOf(camera, frame);
  const corner = { x: x - (x - before.x) * growth, y: y - (y - before.y) * growth };
  return { zoom, centre: centreAt(corner, zoom, frame) };
}

/** Moves the content by a distance in the box. */
export function panned(camera: Camera, frame: Frame, by: Point): Camera {
  if (camera.zoom === 'fit') {
    return camera;
  }
  const { x, y } = place(camera, frame);
  return { zoom: camera.zoom, centre: centreAt({ x: x + by.x, y: y + by.y }, camera.zoom, frame) };
}

/** The next power of two above or below a zoom, with a stop at the zoom that fits. */
export function nextZoom(zoom: number, frame: Frame, direction: 1 | -1): number {
  const exponent = Math.log2(zoom);
  const power = 2 ** (direction > 0 ? Math.floor(exponent) + 1 : Math.ceil(exponent) - 1);
  const fitting = fittingZoom(frame);
  return (fitting - zoom) * (fitting - power) < 0 ? fitting : power;
}

function fittingZoom({ content, box, density }: Frame): number {
  return Math.min(box.width / content.width, box.height / content.height) * density;
}

function centreAt(corner: Point, zoom: number, { content, box, density }: Frame): Point {
  const scale = zoom / density;
  return {
    x: (box.width / 2 - corner.x) / (content.width * scale),
    y: (box.height / 2 - corner.y) / (content.height * scale),
  };
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
