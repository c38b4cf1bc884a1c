import { refreshed } from './refresh.js';
import { over, withInputs, type Plan } from './plan.js';

interface Prepared {
  readonly plan: Plan;
  readonly caches: readonly Plan[];
}

/** Whether an engine may compute the inputs of `plan` more than once. */
type Rereads = (plan: Plan, parent: Plan | undefined) => boolean;

/** What one action runs. It frees the `caches` afterwards. */
export async function prepared(
  root: Plan,
  signal: AbortSignal,
  rereads: Rereads = () => false,
): Promise<Prepared> {
  return withStepsOnce(await refreshed(root, signal), rereads);
}

/**
 * Caches each step of the user's that one action would otherwise run twice, since it may have effects,
 * or give other rows each time.
 */
function withStepsOnce(root: Plan, rereads: Rereads): Prepared {
  const [seen, repeated] = [new Set<Plan>(), new Set<Plan>()];
  function visit(plan: Plan, parent: Plan | undefined, isRepeated: boolean): void {
    if (plan.op === 'cache' || repeated.has(plan)) return;
    const isFirst = !seen.has(plan);
    seen.add(plan);
    if (isRepeated || !isFirst) repeated.add(plan);
    // Below a step that is cached, all is computed once.
    if (isUserStep(plan) && !isFirst) return;
    const repeats = !isUserStep(plan) && (repeated.has(plan) || rereads(plan, parent));
    for (const input of plan.inputs) visit(input, plan, repeats);
  }
  visit(root, undefined, false);

  const caches: Plan[] = [];
  const done = new Map<Plan, Plan>();
  function rewritten(plan: Plan): Plan {
    const known = plan.op === 'cache' ? plan : done.get(plan);
    if (known) return known;
    let result = withInputs(plan, rewritten);
    if (isUserStep(plan) && repeated.has(plan))
      caches.push((result = { ...over(result), op: 'cache' }));
    done.set(plan, result);
    return result;
  }
  return { plan: rewritten(root), caches };
}

function isUserStep(plan: Plan): boolean {
  return plan.op === 'step' && plan.step.kind !== 'bind';
}
