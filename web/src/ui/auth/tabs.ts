/** Tabs of one browser lock together, and hand each other the sealed key that a new tab lacks. */
export type TabMessage =
  | { type: "lock" | "sign-out" | "want-key" }
  /** Under the login's secret, as in sessionStorage. */
  | { type: "key"; envelope: string };

const channel = new BroadcastChannel("sealed-notes");

export const tellTabs = (message: TabMessage): void => channel.postMessage(message);

export function onTabMessage(listener: (message: TabMessage) => void): void {
  channel.addEventListener("message", (event) => listener(event.data));
}
