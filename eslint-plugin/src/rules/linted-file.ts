import type { Rule, SourceCode } from 'eslint';
import type ts from 'typescript';

/** What the rules share while ESLint works on one file. */
export interface LintedFile {
  /** From `no-interop-lookup`'s options, so that a project lists its boundaries once. */
  boundaries: readonly string[];
  /** Whether a rule has said what is wrong with the set-up. */
  isAdvised: boolean;
}

export interface TypedFile {
  readonly program: ts.Program;
  readonly file: ts.SourceFile;
  /** Where ESLint has a position of the compiler's. They differ in a `.vue` file. */
  readonly indexOf: (position: number) => number;
}

/** What typescript-eslint's parser adds to a file. */
interface ParserServices {
  readonly program?: ts.Program | null;
  readonly esTreeNodeToTSNodeMap?: { get(node: object): ts.Node | undefined };
}

const files = new WeakMap<SourceCode, LintedFile>();

export function lintedFile({ sourceCode }: Rule.RuleContext): LintedFile {
  const file = files.get(sourceCode) ?? { boundaries: [], isAdvised: false };
  files.set(sourceCode, file);
  return file;
}

/** Called once every rule has been created, since a caller may lint one `SourceCode` again. */
export function forget({ sourceCode }: Rule.RuleContext): void {
  files.delete(sourceCode);
}

export function typedFile({ sourceCode }: Rule.RuleContext): TypedFile | undefined {
  const { program, esTreeNodeToTSNodeMap: nodes } = (sourceCode.parserServices ??
    {}) as ParserServices;
  const file = nodes?.get(sourceCode.ast) as ts.SourceFile | undefined;
  if (!program || !file) return undefined;
  const indexOf = (position: number): number => {
    // The compiler is given a file's scripts alone, so each statement has moved as a whole.
    const shifts = sourceCode.ast.body.flatMap((statement) => {
      const node = nodes?.get(statement);
      return node && statement.range
        ? [{ start: node.getStart(), by: statement.range[1] - node.end }]
        : [];
    });
    return (
      position + ((shifts.findLast(({ start }) => start <= position) ?? shifts.at(0))?.by ?? 0)
    );
  };
  return { program, file, indexOf };
}
