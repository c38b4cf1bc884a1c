import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { feedOf } from './filters.js';
import type { Guard } from './guards.js';
import { assignmentsOf, isAssignment } from './mentions.js';
import { spell } from './reference.js';
import { bare, contains, declarationOf, isDefaulting } from './syntax.js';

/** The values that a reference may have where it is used, with no guard in between. */
export interface Reaching {
  readonly assigned: readonly ts.Expression[];
  /** Whether the value that it started with is one of them. */
  readonly original: boolean;
}

export function reaching(analysis: Analysis, use: ts.Expression, guard: Guard): Reaching {
  const walk = new BackwardWalk(analysis, use, guard);
  const original = walk.reachesStart();
  return { assigned: [...walk.assigned], original };
}

/** Walks from a use back through the code before it. Each method says whether to go on. */
class BackwardWalk {
  readonly assigned = new Set<ts.Expression>();
  readonly #analysis: Analysis;
  readonly #use: ts.Expression;
  readonly #guard: Guard;
  readonly #spelling: string | undefined;
  readonly #declaration: ts.Declaration | undefined;

  constructor(analysis: Analysis, use: ts.Expression, guard: Guard) {
    this.#analysis = analysis;
    this.#use = use;
    this.#guard = guard;
    this.#spelling = spell(analysis, use);
    this.#declaration = declarationOf(analysis, use);
  }

  reachesStart(): boolean {
    if (this.#spelling === undefined) return true;
    const variable = ts.isIdentifier(this.#use) ? this.#declaration : undefined;
    for (let node: ts.Node = this.#use; !ts.isSourceFile(node); node = node.parent) {
      if (!this.#outOf(node, node.parent)) return false;
      if (variable && contains(node.parent, variable)) break;
      // A loop may have run before, and a function may be called after any assignment.
      if (ts.isIterationStatement(node.parent, false)) this.#mayHaveRun(node.parent);
      if (ts.isFunctionLike(node.parent)) this.#mayHaveRun(node.getSourceFile(), node.parent);
    }
    return true;
  }

  #outOf(node: ts.Node, parent: ts.Node): boolean {
    const guard = this.#guard;
    if (ts.isBlock(parent) || ts.isSourceFile(parent) || ts.isCaseOrDefaultClause(parent)) {
      const position = parent.statements.indexOf(node as ts.Statement);
      if (position < 0) return true;
      if (!this.#throughAll(parent.statements.slice(0, position))) return false;
      return !ts.isCaseOrDefaultClause(parent) || !this.#isGuardedClause(parent);
    }
    if (ts.isIfStatement(parent) && node !== parent.expression) {
      return !guard.branch(parent.expression, node === parent.thenStatement);
    }
    if (ts.isConditionalExpression(parent) && node !== parent.condition) {
      return !guard.branch(parent.condition, node === parent.whenTrue);
    }
    if (ts.isBinaryExpression(parent) && node === parent.right) {
      const { kind } = parent.operatorToken;
      const isAnd = kind === ts.SyntaxKind.AmpersandAmpersandToken;
      return !((isAnd || kind === ts.SyntaxKind.BarBarToken) && guard.branch(parent.left, isAnd));
    }
    if (ts.isIterationStatement(parent, false) && node === parent.statement) {
      return !this.#isGuardedLoop(parent);
    }
    const item = ts.isFunctionLike(parent) ? parent.parameters.at(0) : undefined;
    return !(item && guard.iteration?.(item, feedOf(parent)));
  }

  #isGuardedLoop(loop: ts.IterationStatement): boolean {
    if (ts.isWhileStatement(loop)) return this.#guard.branch(loop.expression, true);
    if (ts.isForStatement(loop))
      return !!loop.condition && this.#guard.branch(loop.condition, true);
    if (!ts.isForOfStatement(loop) || !ts.isVariableDeclarationList(loop.initializer)) return false;
    return this.#guard.iteration?.(loop.initializer.declarations[0], loop.expression) ?? false;
  }

  #isGuardedClause(clause: ts.CaseOrDefaultClause): boolean {
    const { clauses, parent } = clause.parent;
    const proves = (other: ts.CaseOrDefaultClause, equal: boolean): boolean =>
      ts.isCaseClause(other) && !!this.#guard.label?.(parent.expression, other.expression, equal);
    const previous = clauses[clauses.indexOf(clause) - 1] as ts.CaseOrDefaultClause | undefined;
    if (previous && this.#throughAll(previous.statements) && !this.#isGuardedClause(previous)) {
      return false;
    }
    if (ts.isCaseClause(clause)) return proves(clause, true);
    return clauses.some((other) => proves(other, false));
  }

  #throughAll(statements: readonly ts.Statement[]): boolean {
    return statements.toReversed().every((statement) => this.#through(statement));
  }

  /** From the end of a statement to its start. */
  #through(statement: ts.Statement | undefined): boolean {
    if (!statement) return true;
    if (ts.isBlock(statement)) return this.#throughAll(statement.statements);
    if (ts.isExpressionStatement(statement)) return this.#throughExpression(statement.expression);
    if (ts.isVariableStatement(statement)) {
      return !statement.declarationList.declarations.some(
        ({ initializer }) => initializer && this.#guard.completion(initializer),
      );
    }
    if (ts.isIfStatement(statement)) {
      const open = [statement.thenStatement, statement.elseStatement].map(
        (arm, index) =>
          this.#through(arm) && !this.#guard.branch(statement.expression, index === 0),
      );
      return open.includes(true);
    }
    if (ts.isTryStatement(statement)) {
      const arms = [statement.tryBlock, statement.catchClause?.block ?? statement.tryBlock];
      return arms.map((arm) => this.#through(arm)).includes(true);
    }
    if (isJump(statement)) return false;
    if (ts.isForOfStatement(statement) && this.#guard.loop?.(statement)) return false;
    this.#mayHaveRun(statement);
    return !(ts.isWhileStatement(statement) && this.#guard.branch(statement.expression, false));
  }

  #throughExpression(expression: ts.Expression): boolean {
    const node = bare(expression);
    if (isAssignment(node) && spell(this.#analysis, node.left) === this.#spelling) {
      this.assigned.add(node.right);
      return isDefaulting(node) && !this.#guard.acceptsDefault;
    }
    this.#mayHaveRun(node);
    const neverReturns =
      ts.isCallExpression(node) &&
      (this.#analysis.checker.getTypeAtLocation(node).flags & ts.TypeFlags.Never) !== 0;
    return !neverReturns && !this.#guard.completion(node);
  }

  #mayHaveRun(region: ts.Node, except?: ts.Node): void {
    if (!this.#declaration) return;
    for (const assignment of assignmentsOf(this.#analysis, this.#declaration)) {
      const isExcepted = except && ts.isIdentifier(this.#use) && contains(except, assignment);
      if (contains(region, assignment) && !isExcepted) this.assigned.add(assignment.right);
    }
  }
}

function isJump(statement: ts.Statement): boolean {
  return (
    ts.isReturnStatement(statement) ||
    ts.isThrowStatement(statement) ||
    ts.isBreakOrContinueStatement(statement)
  );
}
