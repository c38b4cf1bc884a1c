// Runtimes and bundlers differ on an import's ending, so generated files follow the project.
import { basename } from 'node:path';
import { ts } from 'ts-morph';
import { SOURCE_ENDING, isOutputName } from './outputs.js';

type Ending = 'js' | 'ts' | 'none';

/** How the file generated beside `source` imports `file`, which is in `folder` from there. */
export function importPathOf(
  file: string,
  source: ts.SourceFile,
  program: ts.Program,
  folder = '.',
): string {
  const ending = endingsIn(source).at(0) ?? projectEnding(source, program);
  const name = basename(file);
  const spelt =
    ending === 'ts' && !/\.d\.[cm]?ts$/.test(name)
      ? name
      : name.replace(SOURCE_ENDING, ending === 'none' && /\.tsx?$/.test(name) ? '' : '.$1js');
  return `${/^\.\.?(\/|$)/.test(folder) ? '' : './'}${folder}/${spelt}`;
}

function endingsIn({ statements }: ts.SourceFile): Ending[] {
  return statements
    .filter((node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node))
    .flatMap(({ moduleSpecifier }) => (moduleSpecifier as ts.StringLiteral | undefined)?.text ?? [])
    .filter((path) => /^\.\.?\/(?!.*\.(json|css)$)/.test(path))
    .map((path) => (SOURCE_ENDING.test(path) ? 'ts' : /\.[cm]?jsx?$/.test(path) ? 'js' : 'none'));
}

/** The commonest in the project's files of the same module format; or else what its options suggest. */
function projectEnding(source: ts.SourceFile, program: ts.Program): Ending {
  const counts = { js: 0, none: 0, ts: 0 };
  for (const name of program.getRootFileNames()) {
    const file = program.getSourceFile(name);
    if (!file || isOutputName(name) || file.impliedNodeFormat !== source.impliedNodeFormat)
      continue;
    for (const ending of endingsIn(file)) counts[ending]++;
  }
  const most = Math.max(...Object.values(counts));
  if (most > 0) return counts.js === most ? 'js' : counts.none === most ? 'none' : 'ts';

  const { allowImportingTsExtensions, rewriteRelativeImportExtensions, module } =
    program.getCompilerOptions();
  if (allowImportingTsExtensions ?? rewriteRelativeImportExtensions) return 'ts';
  // jest does not look for `model.ts` behind `./model.js`.
  const isNode =
    module !== undefined && module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
  const isCommonJs = isNode
    ? source.impliedNodeFormat === ts.ModuleKind.CommonJS
    : module === ts.ModuleKind.CommonJS;
  return isCommonJs ? 'none' : 'js';
}
