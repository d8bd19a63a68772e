import { Dictionary, type FormatContext, type Stream } from 'node-av/lib';

/** These describe the old encoding, and would be false of the new. */
const STALE =
  /^(major_brand|minor_version|compatible_brands|encoder|vendor_id|rotate|timecode|duration|bps|number_of_\w+|_statistics_\w+)(-\w+)?$/i;

/** Copies the title, language, date and the like. */
export function copyTags<Tagged extends FormatContext | Stream>(from: Tagged, to: Tagged): void {
  const tags = Object.entries(from.metadata?.getAll() ?? {}).filter(([key]) => !STALE.test(key));
  if (tags.length > 0) {
    const dictionary = Dictionary.fromObject(Object.fromEntries(tags));
    to.metadata = dictionary;
    dictionary.free();
  }
}
