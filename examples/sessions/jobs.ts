import type { Int } from 'rowsmith';
import type { GroupState } from 'rowsmith/dataset';
import type { UserEvent, UserSession } from './model.js';

/** Gathers a user's events, and gives their session at its last event or after half an hour's silence. */
export function* track(
  _id: Int,
  events: UserEvent[],
  state: GroupState<UserSession>,
): Generator<UserSession> {
  let userEvents = state.exists ? state.get().userEvents : [];
  for (const event of events) {
    userEvents.push(event);
    if (!event.isLast) continue;
    yield { userEvents };
    userEvents = [];
  }
  if (state.hasTimedOut) yield { userEvents };

  if (state.hasTimedOut || userEvents.length === 0) {
    state.remove();
  } else {
    state.update({ userEvents });
    state.setTimeoutDuration('30 minutes');
  }
}
