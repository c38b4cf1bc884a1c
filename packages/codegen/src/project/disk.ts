import type { ts } from 'ts-morph';

/** All that a project is read through: `ts.sys`, or an editor's cache with unsaved text in it. */
export type Disk = Pick<
  ts.System,
  | 'useCaseSensitiveFileNames'
  | 'readFile'
  | 'fileExists'
  | 'directoryExists'
  | 'getDirectories'
  | 'readDirectory'
  | 'realpath'
>;
