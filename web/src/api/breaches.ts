/** Asks a range service if a password is known from a breach. Only 20 bits of its hash leave the device. */
import { hex } from "@scure/base";

const PREFIX_DIGITS = 5;
const PATIENCE_MS = 5000;
const ROW = /^([0-9A-F]{35}):([0-9]{1,15})$/;

export type Verdict = "breached" | "not-listed" | "not-checked";

async function sha1(text: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-1", new TextEncoder().encode(text));
  return hex.encode(new Uint8Array(digest)).toUpperCase();
}

/** Null in an outage. */
async function fetchRange(url: string): Promise<string | null> {
  try {
    const response = await fetch(url, {
      headers: { "Add-Padding": "true" },
      credentials: "omit",
      referrerPolicy: "no-referrer",
      // The browser's cache would keep the prefix on disk.
      cache: "no-store",
      redirect: "error",
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    return response.status === 200 ? await response.text() : null;
  } catch {
    return null;
  }
}

/** The query goes straight to the service: even the prefix would help our own server to guess. */
export async function lookUpBreaches(password: string, rangeUrl: string): Promise<Verdict> {
  const digest = await sha1(password.normalize("NFC"));
  const answer = await fetchRange(rangeUrl + digest.slice(0, PREFIX_DIGITS));
  const lines = answer?.trim().toUpperCase().split(/\s+/);
  const rows = lines?.map((line) => ROW.exec(line));
  // A network's sign-in page must not pass for a clean result.
  if (!rows?.every((row) => row !== null)) return "not-checked";
  // Padding has the count 0.
  const listed = rows.some(
    ([, suffix, count]) => suffix === digest.slice(PREFIX_DIGITS) && Number(count) > 0,
  );
  return listed ? "breached" : "not-listed";
}
