/**
 * TensorBoard's file format: `Event` protocol buffers, each framed as a TFRecord. Only a few fields
 * are needed, so they are written here by number, from TensorFlow's event.proto and summary.proto.
 */
import { frameTfRecord } from '@limpid/fileio/serialization';

import type { ImageRecord } from './vis-backend.js';

const WIRE = { varint: 0, fixed64: 1, bytes: 2, fixed32: 5 };
const EVENT = { wallTime: 1, step: 2, fileVersion: 3, summary: 5 };
const SUMMARY = { value: 1 };
const VALUE = { tag: 1, simpleValue: 2, image: 4 };
const IMAGE = { height: 1, width: 2, colorspace: 3, encoded: 4 };
const RGB = 3;

/** The record that opens a file. */
export function versionRecord(): Buffer {
  return eventRecord(0, bytesField(EVENT.fileVersion, Buffer.from('brain.Event:2')));
}

export function scalarsRecord(step: number, scalars: readonly [string, number][]): Buffer {
  const values = scalars.map(([tag, value]) =>
    valueField(tag, floatField(VALUE.simpleValue, value)),
  );
  return eventRecord(step, bytesField(EVENT.summary, ...values));
}

export function imageRecord(tag: string, { step, width, height, png }: ImageRecord): Buffer {
  const image = bytesField(
    VALUE.image,
    integerField(IMAGE.height, height),
    integerField(IMAGE.width, width),
    integerField(IMAGE.colorspace, RGB),
    bytesField(IMAGE.encoded, png),
  );
  return eventRecord(step, bytesField(EVENT.summary, valueField(tag, image)));
}

function valueField(tag: string, content: Buffer): Buffer {
  return bytesField(SUMMARY.value, bytesField(VALUE.tag, Buffer.from(tag)), content);
}

function eventRecord(step: number, content: Buffer): Buffer {
  const wallTime = doubleField(EVENT.wallTime, Date.now() / 1000);
  const event = Buffer.concat([wallTime, integerField(EVENT.step, step), content]);
  return frameTfRecord(event);
}

/** Zero is the default, which protocol buffers leave out. */
function integerField(field: number, value: number): Buffer {
  return Buffer.concat(value === 0 ? [] : [key(field, WIRE.varint), varint(value)]);
}

function floatField(field: number, value: number): Buffer {
  return Buffer.concat([key(field, WIRE.fixed32), Buffer.from(Float32Array.of(value).buffer)]);
}

function doubleField(field: number, value: number): Buffer {
  return Buffer.concat([key(field, WIRE.fixed64), Buffer.from(Float64Array.of(value).buffer)]);
}

function bytesField(field: number, ...parts: Uint8Array[]): Buffer {
  const content = Buffer.concat(parts);
  return Buffer.concat([key(field, WIRE.bytes), varint(content.length), content]);
}

function key(field: number, wireType: number): Buffer {
  return varint(field * 8 + wireType);
}

function varint(value: number): Buffer {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) {
    bytes.push(0x80 + (rest % 0x80));
  }
  return Buffer.from([...bytes, rest]);
}
