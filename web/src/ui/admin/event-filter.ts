/** The audit log's filter as it is typed, and as the server takes it. */
import { type EventFilter, getUsers } from "../../api/admin";
import type { Http } from "../../api/http";
import { folded } from "../auth/username-field";

const SEARCH_PAGE = 100;

export interface TypedFilter {
  event: string;
  severity: NonNullable<EventFilter["severity"]> | "";
  user: string;
  /** Days in this device's time zone, both included. */
  from: string;
  to: string;
}

export const NO_FILTER: TypedFilter = { event: "", severity: "", user: "", from: "", to: "" };

/** A deleted user has no name any more, and is listed by number. */
async function userId(http: Http, name: string): Promise<number> {
  const number = /^(?:user )?#(\d{1,9})$/.exec(name)?.[1];
  if (number) return Number(number);
  for (let offset = 0; ; offset += SEARCH_PAGE) {
    const { users } = await getUsers(http, name, offset, SEARCH_PAGE);
    const user = users.find(({ username }) => folded(username) === folded(name));
    if (user) return user.id;
    if (users.length < SEARCH_PAGE)
      throw new Error(`No user is called “${name}”. For a deleted user, type the number, such as #12.`);
  }
}

const localTime = (day: string, time: string) => (day ? Math.max(0, Date.parse(`${day}T${time}`)) : null);

export async function resolveFilter(http: Http, typed: TypedFilter): Promise<EventFilter> {
  if (typed.from && typed.to && typed.from > typed.to) throw new Error("“From” is later than “To”.");
  const user = typed.user.trim();
  return {
    event: typed.event,
    severity: typed.severity || null,
    user_id: user ? await userId(http, user) : null,
    since: localTime(typed.from, "00:00"),
    until: localTime(typed.to, "24:00"),
  };
}
