import { ts } from 'ts-morph';
import { formatPath, type Path, type PathSegment } from '#errors';

/** Where a type is used: its path from the `@encoder` type, and the source to blame. */
export class Site {
  readonly rootName: string;
  readonly path: Path;
  /** The declaration that wrote the type. */
  readonly declaration: ts.Node;
  /** The innermost declaration on the way here that the user can edit. */
  readonly editable: ts.Node;

  constructor(rootName: string, declaration: ts.Node, path: Path = [], editable = declaration) {
    this.rootName = rootName;
    this.declaration = declaration;
    this.path = path;
    this.editable = editable;
  }

  inside(segment: PathSegment, declaration: ts.Node = this.declaration): Site {
    const editable = isForeign(declaration) ? this.editable : declaration;
    return new Site(this.rootName, declaration, [...this.path, segment], editable);
  }

  /** The node to underline. */
  get node(): ts.Node {
    return ts.getNameOfDeclaration(this.editable as ts.Declaration) ?? this.editable;
  }

  toString(): string {
    return formatPath([this.rootName, ...this.path]);
  }
}

export function isForeign(node: ts.Node): boolean {
  return node.getSourceFile().fileName.includes('/node_modules/');
}
