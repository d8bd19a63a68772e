/** A longer pause between two moves of the mouse or keys is a break, and counts as this long. */
const LONGEST_PAUSE_MS = 60_000;
const SIGNS_OF_LIFE = ['keydown', 'pointerdown', 'pointermove', 'wheel', 'visibilitychange'];

/** Measures the time that a person attends to the page. */
export class Stopwatch {
  private totalMs = 0;
  private markedAt = performance.now();
  private wasVisible = !document.hidden;

  constructor() {
    for (const type of SIGNS_OF_LIFE) {
      document.addEventListener(type, () => this.mark(), { passive: true });
    }
  }

  get seconds(): number {
    this.mark();
    return this.totalMs / 1000;
  }

  restart(): void {
    this.mark();
    this.totalMs = 0;
  }

  private mark(): void {
    const now = performance.now();
    this.totalMs += this.wasVisible ? Math.min(now - this.markedAt, LONGEST_PAUSE_MS) : 0;
    this.markedAt = now;
    this.wasVisible = !document.hidden;
  }
}
