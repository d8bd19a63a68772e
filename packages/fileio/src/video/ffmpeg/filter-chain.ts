import { AV_BUFFERSRC_FLAG_PUSH } from 'node-av/constants';
import { type FilterContext, FilterGraph, type Frame } from 'node-av/lib';

import { check, isDrained, newFrame } from './calls.js';

/** FFmpeg's filters in a row. It is built again when the frames change their form. */
export class FilterChain {
  private built:
    { text: string; graph: FilterGraph; from: FilterContext; to: FilterContext } | undefined;

  /** @param filters From a `buffer` or `abuffer` with its options, up to but without the sink. */
  use([source, ...filters]: readonly string[]): void {
    const [kind] = source.split('=', 1);
    const text = [source.replace('=', '@from='), ...filters, `${kind}sink@to`].join(',');
    if (text === this.built?.text) {
      return;
    }

    this.free();
    const graph = new FilterGraph();
    graph.alloc();
    graph.nbThreads = 1;
    try {
      check(graph.parse2(text), 'setting up a conversion');
      check(graph.configSync(), 'setting up a conversion');
      const [from, to] = [graph.getFilter(`${kind}@from`), graph.getFilter(`${kind}sink@to`)];
      if (from === null || to === null) {
        throw new Error(`the ends of ${text} were not found`);
      }
      this.built = { text, graph, from, to };
    } catch (error) {
      graph.free();
      throw error;
    }
  }

  /** Takes a frame's content, or `null` at the end. The caller frees the frames that come out. */
  async run(frame: Frame | null): Promise<Frame[]> {
    if (this.built === undefined) {
      return [];
    }
    const { from, to } = this.built;
    // Pushing does all of the work in this one call, off the main thread.
    check(await from.buffersrcAddFrame(frame, AV_BUFFERSRC_FLAG_PUSH), 'converting a frame');

    const results: Frame[] = [];
    for (;;) {
      const result = newFrame();
      const code = to.buffersinkGetFrameSync(result);
      if (code < 0) {
        result.free();
        check(isDrained(code) ? 0 : code, 'converting a frame');
        return results;
      }
      results.push(result);
    }
  }

  free(): void {
    this.built?.graph.free();
    this.built = undefined;
  }
}
