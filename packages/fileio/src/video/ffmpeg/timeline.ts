import type { Packet } from 'node-av/lib';

/** How the source's clock becomes the output's. Times are seconds on the source's. */
export interface Timeline {
  readonly zero: number;
  /** Whether what lies before `zero` is cut off. Otherwise it is only an encoder's lead-in. */
  readonly isCutAtZero: boolean;
  readonly end: number;
  readonly slowdown: number;
}

/** Takes one of the source's tracks to the output. */
export interface Carrier {
  /** `time` and `duration` are the packet's, on the source's clock. */
  carry(packet: Packet, time: number, duration: number): Promise<void>;
  finish?(): Promise<void>;
  free?(): void;
}
