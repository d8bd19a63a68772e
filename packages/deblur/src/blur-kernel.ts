/** An explicit blur kernel reaches this many pixels from its centre, along each axis. */
export const KERNEL_RADIUS = 16;
export const KERNEL_SIDE = 2 * KERNEL_RADIUS + 1;
export const KERNEL_AREA = KERNEL_SIDE ** 2;
