import { signal } from "@preact/signals";
import { Http } from "../../api/http";
import type { ServerConfig } from "../../api/schema";
import type { Account } from "../../vault/account";
import type { Vault } from "../../vault/vault";

export interface Opened {
  account: Account;
  vault: Vault;
}

export const CSRF_COOKIE = "notes_csrf";

/** For requests made before any account is open. */
export const http = new Http({
  fetch: (path, init) => fetch(path, init),
  csrfToken: () => document.cookie.match(`(?:^|; )${CSRF_COOKIE}=([^;]+)`)?.[1] ?? null,
});

export const starting = signal(true);
/** Null while the server has not answered. */
export const config = signal<ServerConfig | null>(null);
/** Null while locked or signed out. */
export const opened = signal<Opened | null>(null);
/** Why the user is looking at the sign-in or unlock screen. */
export const closedBecause = signal<string | null>(null);
/** How many unsent changes signing out would discard, while the user is being asked. */
export const unsentAtSignOut = signal(0);
