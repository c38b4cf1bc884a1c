// Why a job may not start or go on, in the same words on both engines.
import { QueryError } from '#errors';

export function refusal(summary: string, message: string, remedy: string): QueryError {
  return new QueryError(summary, [{ code: 'conflict', path: [], message }], { remedies: [remedy] });
}

export function checkpointInUse(checkpoint: string): QueryError {
  return refusal(
    `cannot use the checkpoint ${checkpoint}`,
    'another job is running on it',
    'Stop that job, or give this one a checkpoint of its own.',
  );
}

export function notACheckpoint(checkpoint: string, file: string): QueryError {
  return refusal(
    `cannot use the checkpoint ${checkpoint}`,
    `it holds ${file}, and is no checkpoint that rowsmith made on this engine`,
    'Name an empty folder. A checkpoint cannot move between DuckDB and Spark.',
  );
}

export function outputInUse(output: string): QueryError {
  return refusal(
    `cannot write a stream to ${output}`,
    'it holds rows that this checkpoint knows nothing of',
    'Name the checkpoint that wrote them, or an empty output folder.',
  );
}

export function notAFolder(source: string, isFile: boolean): QueryError {
  return refusal(
    `cannot read a stream from ${source}`,
    isFile ? 'it is a file' : 'there is no such folder',
    'Name a folder that exists, even if it is empty, or a glob in one.',
  );
}
