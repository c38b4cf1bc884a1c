import type { Int } from 'rowsmith';

/** @encoder */
export interface UserEvent {
  id: Int;
  data: string;
  isLast: boolean;
}

/** @encoder */
export interface UserSession {
  userEvents: UserEvent[];
}
