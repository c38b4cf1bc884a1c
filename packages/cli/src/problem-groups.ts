import type { EncoderCore } from '#encoder';
import { formatIssue, formatPath } from '#errors';
import { readParts, type InputOptions, type MalformedRow, type StoredPart } from '#files';
import { withProgress } from './progress.js';

const EXAMPLES = 5;
const MOST_GROUPS = 1000;

export interface ProblemGroup {
  readonly column: string;
  readonly code: string;
  count: number;
  readonly examples: (Pick<MalformedRow, 'file' | 'line' | 'row'> & { message: string })[];
}

/** Gathers the problems of malformed rows by column and kind, keeping the first few of each. */
export class ProblemGroups {
  rowCount = 0;
  /** The rows that `check` has found to fit. */
  goodRows = 0;
  readonly #groups = new Map<string, ProblemGroup>();

  get all(): ProblemGroup[] {
    return [...this.#groups.values()];
  }

  readonly add = ({ file, line, row, issues }: MalformedRow): void => {
    this.rowCount++;
    for (const issue of issues) {
      const { code, path } = issue;
      // A map's keys are in the path too, and there may be any number of those.
      const shown = this.#groups.size < MOST_GROUPS ? path : path.slice(0, 1);
      const column = formatPath(
        shown.map((segment, at) => (typeof segment === 'number' && at > 0 ? '[]' : segment)),
      );
      const key = `${code} ${column}`;
      const group = this.#groups.get(key) ?? { column, code, count: 0, examples: [] };
      this.#groups.set(key, group);
      if (group.count++ < EXAMPLES)
        group.examples.push({ file, line, row, message: formatIssue(issue) });
    }
  };

  /** Reads all of the parts, only to count their rows and gather their problems. */
  async check(
    parts: readonly StoredPart[],
    core: EncoderCore<unknown>,
    given: InputOptions,
  ): Promise<void> {
    const options = { ...given, mode: 'dropmalformed', onMalformed: this.add } as const;
    await withProgress('Checking', parts, options, async (own) => {
      for await (const rows of readParts(parts, core, own)) this.goodRows += rows.length;
    });
  }

  lines(): string[] {
    return this.all.flatMap(({ count, examples }) => [
      ...examples.map(
        ({ file, line, row, message }) =>
          `${file ?? 'input'}${line === undefined ? `, row ${row}` : `:${line}`}: ${message}`,
      ),
      ...(count > examples.length
        ? [`  and ${(count - examples.length).toLocaleString('en')} more like these`]
        : []),
    ]);
  }
}
