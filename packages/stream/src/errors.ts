// Why a job may not start or go on, in the same words on both engines.
import { FormatError, QueryError, RowsmithError, SchemaError, oneIssue } from '#errors';
import { queryConflict, type Issue } from '#errors';

const START_ANEW = 'To start again with no state, use a new checkpoint and a new output folder.';

export function checkpointInUse(checkpoint: string): QueryError {
  return queryConflict(
    `cannot use the checkpoint ${checkpoint}`,
    'another job is running on it',
    'Stop that job, or give this one a checkpoint of its own.',
  );
}

export function notACheckpoint(checkpoint: string, file: string): QueryError {
  return queryConflict(
    `cannot use the checkpoint ${checkpoint}`,
    `it holds ${file}, and is no checkpoint that rowsmith made on this engine`,
    'Name an empty folder. A checkpoint cannot move between DuckDB and Spark.',
  );
}

export function cannotWriteTo(output: string, message: string, remedy: string): QueryError {
  return queryConflict(`cannot write a stream to ${output}`, message, remedy);
}

export function outputHasOtherRows(output: string): QueryError {
  return cannotWriteTo(
    output,
    'it holds rows that this checkpoint knows nothing of',
    'Name an empty output folder.',
  );
}

export function outputOfOtherJob(output: string): QueryError {
  return cannotWriteTo(
    output,
    'it belongs to a job with another checkpoint',
    'Name that checkpoint. To start again, delete the folder, or name another.',
  );
}

export function olderCheckpoint(output: string): QueryError {
  return cannotWriteTo(
    output,
    'it has had batches that this copy of the checkpoint would write again',
    'Name the newest copy of the checkpoint, or restore the output from the same backup.',
  );
}

export function notAFolder(source: string, isFile: boolean): QueryError {
  return queryConflict(
    `cannot read a stream from ${source}`,
    isFile ? 'it is a file' : 'there is no such folder',
    'Name a folder that exists, even if it is empty, or a glob in one.',
  );
}

export function incompatibleJob(changes: readonly string[]): SchemaError {
  const issues = changes.map((message): Issue => ({ code: 'conflict', path: [], message }));
  return new SchemaError('the job does not fit its checkpoint', issues, { remedies: [START_ANEW] });
}

export function incompatibleState(summary: string, issues: readonly Issue[]): SchemaError {
  const remedies = [
    'A field may be added with ? or @whenMissing, removed, renamed with @renamedFrom, or widened.',
    START_ANEW,
  ];
  return new SchemaError(summary, issues, { remedies });
}

/** Reads what a checkpoint holds for a key, which an upgrade may have left unreadable. */
export function checkingState<T>(key: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RowsmithError)) throw error;
    throw incompatibleState(
      `what the checkpoint holds for the key ${key} does not fit`,
      error.issues,
    );
  }
}

export function unreadable(
  checkpoint: string,
  message: string,
  remedies: string[] = [],
): FormatError {
  return new FormatError(
    `the checkpoint ${checkpoint} cannot be read`,
    oneIssue('malformed', message),
    { remedies },
  );
}
