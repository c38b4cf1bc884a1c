import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { UNDEFINED, spelledBy } from '../types/nullish.js';
import { feedOf } from './filters.js';
import { returnStatementsIn, type Implementation } from './functions.js';
import type { Guard } from './guards.js';
import { assignmentsOf, isAssignment } from './mentions.js';
import { scopeOf, spell } from './reference.js';
import { bare, contains, declarationOf, isDefaulting } from './syntax.js';

/** The values that a reference may have where it is used, with no guard in between. */
export interface Reaching {
  readonly assigned: readonly ts.Expression[];
  /** Whether the value that it started with is one of them. */
  readonly original: boolean;
}

export function reaching(analysis: Analysis, use: ts.Expression, guard: Guard): Reaching {
  const walk = new BackwardWalk(analysis, guard, use);
  const original = walk.reachesStart(use);
  return { assigned: [...walk.assigned], original };
}

/** Whether every way to `node`, from the start of `scope`, passes the guard. */
export function isGuardedAt(
  analysis: Analysis,
  node: ts.Node,
  scope: ts.Node,
  guard: Guard,
): boolean {
  return !new BackwardWalk(analysis, guard).reaches(node, scope);
}

/** Whether the function returns only once it has passed the guard, and otherwise throws. */
export function enforces(analysis: Analysis, code: Implementation, guard: Guard): boolean {
  const { body } = code;
  if (!ts.isBlock(body)) return guard.completion(body);
  const walk = new BackwardWalk(analysis, guard);
  const isGuarded = (exit: ts.ReturnStatement): boolean =>
    (!!exit.expression && guard.completion(exit.expression)) || !walk.reaches(exit, body);
  return !walk.throughAll(body.statements) && returnStatementsIn(body).every(isGuarded);
}

const UNGUARDED: Guard = { acceptsDefault: false, branch: () => false, completion: () => false };

/** Whether the function has a bare `return`, or can run off its end. */
export function mayReturnNothing(analysis: Analysis, code: Implementation): boolean {
  const { body } = code;
  if (!ts.isBlock(body)) return false;
  if (returnStatementsIn(body).some((exit) => !exit.expression)) return true;
  // Only the compiler knows whether a `switch` leaves out a case.
  const last = body.statements.at(-1);
  if (last && (ts.isSwitchStatement(last) || ts.isIterationStatement(last, false))) {
    const signature = analysis.checker.getSignatureFromDeclaration(code);
    return !!signature && (spelledBy(signature.getReturnType()) & UNDEFINED) !== 0;
  }
  return new BackwardWalk(analysis, UNGUARDED).throughAll(body.statements);
}

/** Walks from a use back through the code before it. Each method says whether to go on. */
class BackwardWalk {
  readonly assigned = new Set<ts.Expression>();
  readonly #analysis: Analysis;
  #guard: Guard;
  /** The reference whose assignments are collected, if any. */
  readonly #spelling: string | undefined;
  readonly #declaration: ts.Declaration | undefined;
  readonly #isVariable: boolean;

  constructor(analysis: Analysis, guard: Guard, use?: ts.Expression) {
    this.#analysis = analysis;
    this.#guard = guard;
    this.#spelling = use && spell(analysis, use);
    this.#declaration = use && declarationOf(analysis, use);
    this.#isVariable = use !== undefined && ts.isIdentifier(use);
  }

  reachesStart(use: ts.Expression): boolean {
    return this.#spelling === undefined || this.reaches(use, scopeOf(this.#analysis, use));
  }

  reaches(from: ts.Node, scope: ts.Node): boolean {
    const variable = this.#isVariable ? this.#declaration : undefined;
    for (let node = from; node !== scope; node = node.parent) {
      if (!this.#outOf(node, node.parent)) return false;
      // Each run of its own scope has a new variable.
      if (variable && contains(node.parent, variable)) continue;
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
      if (!this.throughAll(parent.statements.slice(0, position))) return false;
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
    if (previous && this.throughAll(previous.statements) && !this.#isGuardedClause(previous)) {
      return false;
    }
    if (ts.isCaseClause(clause)) return proves(clause, true);
    return clauses.some((other) => proves(other, false));
  }

  throughAll(statements: readonly ts.Statement[]): boolean {
    return statements.toReversed().every((statement) => this.#through(statement));
  }

  /** From the end of a statement to its start. */
  #through(statement: ts.Statement | undefined): boolean {
    if (!statement) return true;
    if (ts.isBlock(statement)) return this.throughAll(statement.statements);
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
    const isOverItems = ts.isForOfStatement(statement) || ts.isForInStatement(statement);
    if (isOverItems && this.#guard.loop?.(statement)) return false;
    this.#mayHaveRun(statement);
    return !(ts.isWhileStatement(statement) && this.#guard.branch(statement.expression, false));
  }

  #throughExpression(expression: ts.Expression): boolean {
    const node = bare(expression);
    if (isAssignment(node) && this.#isTarget(node.left)) {
      this.assigned.add(node.right);
      return isDefaulting(node) && !this.#guard.acceptsDefault;
    }
    // A test of `row[key]` says nothing once `row` or `key` is another.
    if (isAssignment(node) && this.#readsThrough(node.left)) this.#guard = UNGUARDED;
    this.#mayHaveRun(node);
    const neverReturns =
      ts.isCallExpression(node) &&
      (this.#analysis.checker.getTypeAtLocation(node).flags & ts.TypeFlags.Never) !== 0;
    return !neverReturns && !this.#guard.completion(node);
  }

  /** An alias keeps its value when what it was read from is assigned. */
  #isTarget(target: ts.Expression): boolean {
    if (this.#spelling === undefined || ts.isIdentifier(bare(target)) !== this.#isVariable)
      return false;
    return spell(this.#analysis, target) === this.#spelling;
  }

  #readsThrough(target: ts.Expression): boolean {
    const variable = ts.isIdentifier(target) ? spell(this.#analysis, target) : undefined;
    return !!variable && !!this.#spelling?.split(/[.(),]/).includes(variable);
  }

  #mayHaveRun(region: ts.Node, except?: ts.Node): void {
    if (!this.#declaration) return;
    for (const assignment of assignmentsOf(this.#analysis, this.#declaration)) {
      const isExcepted = except && this.#isVariable && contains(except, assignment);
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
