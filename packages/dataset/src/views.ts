// An engine's view holds only the names of the tables behind it. This keeps those tables alive.
import { QueryError, describeValue } from '#errors';
import type { Engine } from './engine.js';
import { hasPlainNames } from './plan/physical.js';
import { isPlan, over, plansToMaterialize, withInputs, type Plan, type Text } from './plan/plan.js';
import type { TableName } from './tables.js';

/** Statements that keep their query, to run it later. */
const DEFINITION =
  /^\s*(create\s+(or\s+replace\s+)?((global|local|temp|temporary|recursive)\s+)*(view|macro|function)|alter\s+view)\b/i;

/** Statements that drop or change a view. The groups are the verb and the view's name. */
const CHANGE =
  /^\s*(drop|alter|create\s+or\s+replace\s+temp(?:orary)?)\s+view\s+(?:if\s+exists\s+)?(?:temp\.(?:main\.)?)?["`]?(\w+)(?![\w.])/i;

/** Statements that make a table. The group is its name, if that is not qualified. */
const NEW_TABLE =
  /^\s*create\s+(?:(?:or|replace|temp|temporary|external)\s+)*table\s+(?:if\s+not\s+exists\s+)?["`]?(\w+)(?!["`]?[\w.])/i;

interface View {
  readonly name: string;
  readonly plan: Plan;
}

/** The views of one connection, and the SQL that may use them. */
export class Views {
  readonly #engine: Engine;
  /** By their names in lower case. */
  readonly #views = new Map<string, View>();
  /** The Datasets in the definitions that `db.sql` has run. */
  readonly #kept = new Set<Plan>();
  /** The views that each action, known by its signal, has bound. */
  readonly #bound = new WeakMap<AbortSignal, Set<View>>();

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  async create(name: string, given: Plan, signal: AbortSignal): Promise<void> {
    if (typeof name !== 'string' || !/^\w+$/.test(name))
      throw new TypeError(`a view's name is letters, digits and _, not ${describeValue(name)}`);
    if (given.schema.fields.length === 0 || !hasPlainNames(given.schema))
      throw new QueryError('a view needs columns whose names differ in more than case', []);
    if (!this.planOf(name) && (await this.#engine.hasTable(this.#engine.dialect.quote(name))))
      throw new QueryError(`a view would hide the table ${name}; give it another name`, []);
    // Binding it again would apply it to its own rows.
    if (this.planOf(name) && this.#reads(given, name))
      throw new QueryError(`the view ${name} would read itself; use db.table, or another name`, []);
    const plan = withCaches(given);
    await this.#engine.createView(plan, name, signal);
    this.#views.set(name.toLowerCase(), { name, plan });
  }

  planOf(name: TableName): Plan | undefined {
    const [first, ...rest] = [name].flat();
    const isPlain = typeof first === 'string' && rest.length === 0;
    return isPlain ? this.#views.get(first.toLowerCase())?.plan : undefined;
  }

  /** For a table that is about to be written. Queries would go on reading a view of its name. */
  checkNotHidden(name: TableName): void {
    if (!this.planOf(name)) return;
    const message = `the view ${String(name)} would hide the table; drop the view, or use another name`;
    throw new QueryError(message, []);
  }

  /** `Engine.sql`, with the views that the text may name bound to their sources as those are now. */
  async sql(text: Text, signal: AbortSignal): Promise<Plan> {
    const head = (text[0] as string).replace(this.#engine.dialect.inertText, (inert) =>
      /^[-/]/.test(inert) ? ' ' : inert,
    );
    this.checkNotHidden(NEW_TABLE.exec(head)?.[1] ?? []);
    const kept = DEFINITION.test(head) ? text.filter(isPlan).map(checkLasting) : [];
    const [, verb = '', name = ''] = CHANGE.exec(head) ?? [];
    const changed = this.#views.get(name.toLowerCase());
    if (changed && verb.toLowerCase() !== 'drop')
      throw new TypeError(`createView made ${name}; call that again, or drop the view first`);
    if (!changed) await this.#rebind(text, signal);
    const plan = await this.#engine.sql(text, signal);
    for (const one of kept) this.#kept.add(one);
    if (changed) {
      this.#views.delete(name.toLowerCase());
      await this.#engine.dropView(name);
    }
    const { refresh } = plan;
    if (!refresh) return plan;
    return {
      ...plan,
      refresh: async (self, stop) => (await this.#rebind(text, stop), refresh(self, stop)),
    };
  }

  /** A file may have been replaced by one with other types, which the view's casts would change. */
  async #rebind(text: Text, signal: AbortSignal): Promise<void> {
    const bound = this.#bound.get(signal) ?? new Set();
    this.#bound.set(signal, bound);
    for (const view of this.#namedIn(text)) {
      if (bound.has(view)) continue;
      bound.add(view);
      await this.#engine.createView(view.plan, view.name, signal);
    }
  }

  /** Whether any SQL in the plan, or in a view that it names, has `name` where a table stands. */
  #reads(root: Plan, name: string): boolean {
    const asTable = new RegExp(`\\b(from|join|table|from\\b[^]*,)\\s*["\`]?${name}\\b`, 'i');
    const plans = new Set([root]);
    for (const plan of plans) {
      const text = plan.op === 'text' ? plan.text : [];
      if (asTable.test(text.filter((part) => typeof part === 'string').join(' '))) return true;
      const views = this.#namedIn(text).map((view) => view.plan);
      if (plan.op !== 'cache') for (const next of [...plan.inputs, ...views]) plans.add(next);
    }
    return false;
  }

  #namedIn(text: Text): View[] {
    const words = text.flatMap((part) => (typeof part === 'string' && part.match(/\w+/g)) || []);
    const names = new Set(words.map((word) => word.toLowerCase()));
    return [...names].flatMap((name) => this.#views.get(name) ?? []);
  }
}

/** The plan, with a cache around each part that an engine would keep for only one action. */
function withCaches(root: Plan): Plan {
  const done = new Map<Plan, Plan>();
  function visit(plan: Plan): Plan {
    if (plan.op === 'cache') return plan;
    const result: Plan =
      done.get(plan) ??
      (isFleeting(plan) ? { ...over(plan), op: 'cache' } : withInputs(plan, visit));
    done.set(plan, result);
    return result;
  }
  return visit(root);
}

function isFleeting({ op }: Plan): boolean {
  return op === 'source' || op === 'step';
}

function checkLasting(plan: Plan): Plan {
  if (!plansToMaterialize(plan).some(isFleeting)) return plan;
  throw new TypeError(
    "this Dataset's rows come from JavaScript, and would be gone after the statement; use dataset.createView(name)",
  );
}
