// Every stream source and sink, as the conformance suites drive it. A new one adds itself here.
import { onTestFinished, vi } from 'vitest';
import { listing } from '../support/files.js';

/** Each gives the arguments of `readStream`, and a way to send it rows. */
export const SOURCES = {
  files: (site) => ({ target: site.events, options: {}, send: (rows) => site.add(rows) }),
};

/** Each gives the arguments of `writeStream` for these job options, and the rows that it has shown. */
export const SINKS = {
  files: (site) => ({
    args: (job) => [site.output, { format: 'parquet', ...job }],
    shown: async () =>
      listing(site.output).some((name) => name.startsWith('part-')) ? site.rows() : [],
  }),

  console() {
    const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
    onTestFinished(() => log.mockRestore());
    const cells = () => log.mock.calls.flatMap(([text]) => [...text.matchAll(/(\d+) +\| (b\d+)/g)]);
    return {
      args: (job) => [{ format: 'console', ...job }],
      shown: async () => cells().map(([, a, b]) => ({ a: Number(a), b })),
    };
  },
};
