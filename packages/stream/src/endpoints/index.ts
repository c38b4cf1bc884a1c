import type { Destination, EndpointRequest } from '../options.js';
import { toConsole, type ConsoleSink } from './console/sink.js';
import { toFiles, type FileSink } from './files/sink.js';
import { fromFiles, type FileSource } from './files/source.js';

export type AnySource = FileSource;
export type AnySink = FileSink | ConsoleSink;

/** Each takes the arguments of `readStream` or `writeStream` that are meant for it. The rest name files. */
export function sourceFor(request: EndpointRequest): Promise<AnySource> {
  return fromFiles(request);
}

export function destinationFor(request: EndpointRequest): Destination {
  return toConsole(request) ?? toFiles(request);
}
