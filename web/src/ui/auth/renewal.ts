/** After all keys were replaced: encrypts the notes again behind whichever screen is open. */
import { signal } from "@preact/signals";
import { toast } from "../kit/toast";
import { messageOf } from "../use-action";
import { rotateIfDue } from "./rotation";
import { type Opened, opened } from "./state";

/** Null unless this tab is re-encrypting. */
export const renewing = signal<{ done: number; total: number } | null>(null);

async function renew({ account, vault }: Opened): Promise<void> {
  const stillOpen = () => opened.peek()?.vault === vault;
  const locked = new AbortController();
  const stopWatching = opened.subscribe(() => stillOpen() || locked.abort());
  renewing.value = { done: 0, total: account.profile.renewals_left };
  try {
    const { renewKeys } = await import("../../vault/renewal");
    const left = await renewKeys(vault, (done, total) => (renewing.value = { done, total }), locked.signal);
    if (left) throw new Error("Some are flagged, or have an attachment that is missing or finds no room.");
    await account.refresh();
    if (stillOpen()) await rotateIfDue({ account, vault }, null); // Protocol 4.12, step 5.
    if (stillOpen()) toast("All your keys were replaced");
  } catch (error) {
    const words = `Not all notes have new keys yet. ${messageOf(error)} Settings, Security can continue.`;
    if (stillOpen()) toast(words, { tone: "error" });
  } finally {
    stopWatching();
    await account.refresh();
    renewing.value = null;
  }
}

/** Carries on from wherever any device stopped. One tab of a browser does the work. */
export async function renewIfUnfinished(current: Opened): Promise<void> {
  const { renewals_left, must_enrol } = current.account.profile;
  if (!renewals_left || must_enrol) return;
  await navigator.locks.request(
    "sealed-notes/renewal",
    { ifAvailable: true },
    (lock) => lock && renew(current),
  );
}
