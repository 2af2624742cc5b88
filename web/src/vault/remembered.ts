/** What the browser keeps so that it can unlock again: nothing here opens without a secret held elsewhere. */
import type { Session } from "../api/schema";
import { randomId } from "../crypto/bytes";

const FORMAT = 1;
const ACCOUNT = "sealed-notes/account";
const RP_ID = "sealed-notes/rp-id";
const TAB_KEY = "sealed-notes/key";
const UNLOCK_SALT = "sealed-notes/unlock-salt";
const REFRESH_ATTEMPT = "sealed-notes/refresh-attempt";

export type Profile = Omit<Session, "login_secret">;
/** It has no envelopes once its login is known to have ended. */
export type Remembered = Omit<Profile, "envelope"> & { envelope: Profile["envelope"] | null };

function read<T>(storage: () => Storage, name: string): T | null {
  try {
    const stored = JSON.parse(storage().getItem(name) ?? "null");
    return stored?.format === FORMAT ? stored.value : null;
  } catch {
    return null;
  }
}

function write(storage: () => Storage, name: string, value: unknown): void {
  try {
    if (value === null) storage().removeItem(name);
    else storage().setItem(name, JSON.stringify({ format: FORMAT, value }));
  } catch {
    // A browser that refuses storage only asks for the password more often.
  }
}

function readOrMake(name: string): string {
  const id = read<string>(() => localStorage, name) ?? randomId();
  write(() => localStorage, name, id);
  return id;
}

/** The account that last signed in here, with its password envelope. */
export const rememberedProfile = (): Remembered | null => read(() => localStorage, ACCOUNT);
export const rememberProfile = (profile: Profile | null): void => write(() => localStorage, ACCOUNT, profile);

/** For when the login has ended: the password may have changed, and the old one must not open the copy here. */
export function forgetEnvelope(accountId: string | undefined): void {
  const profile = rememberedProfile();
  if (profile && profile.account_id === accountId)
    write(() => localStorage, ACCOUNT, { ...profile, envelope: null, recovery_envelope: null, passkeys: [] });
}

/** Protocol 2.4: the Master Key under the login's secret. It survives a reload, not the tab. */
export const tabKey = (): string | null => read(() => sessionStorage, TAB_KEY);
export const keepTabKey = (envelope: string | null): void => write(() => sessionStorage, TAB_KEY, envelope);

/** Every tab's key takes this too. So a lock also kills the key of a tab that is closed, or away, and comes back. */
export const unlockSalt = {
  forOpening: (): string => read(() => localStorage, UNLOCK_SALT) ?? "",
  forSealing: (): string => readOrMake(UNLOCK_SALT),
  forget: (): void => write(() => localStorage, UNLOCK_SALT, null),
};

export const refreshAttempt = {
  current: (): string => readOrMake(REFRESH_ATTEMPT),
  answered: (): void => write(() => localStorage, REFRESH_ATTEMPT, null),
};

/** The name to which this server's passkeys are bound, for using one offline. */
export const rememberedRpId = (): string | null => read(() => localStorage, RP_ID);
export const rememberRpId = (id: string): void => write(() => localStorage, RP_ID, id);
