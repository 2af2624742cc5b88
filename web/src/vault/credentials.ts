/** Replacing an open account's password and recovery code. The Master Key stays, so no note is touched. */
import { setPassword, setRecoveryCode } from "../api/accounts";
import { Unreachable } from "../api/errors";
import type { Account } from "./account";
import { passwordCredential, recoveryCredential } from "./enrol";

/** Without a reply the change may still have happened, and the user must not throw either secret away. */
const ifUnanswered = (advice: string) => (error: unknown) => {
  throw error instanceof Unreachable ? new Error(`The server did not answer. ${advice}`) : error;
};

export async function changePassword(account: Account, password: string): Promise<void> {
  const session = await setPassword(account.http, await passwordCredential(account.master, password)).catch(
    ifUnanswered("Keep both passwords: if you are asked to sign in, try the new one first."),
  );
  await account.renew(session);
}

export async function replaceRecoveryCode({ http, master }: Account, code: string): Promise<void> {
  await setRecoveryCode(http, await recoveryCredential(master, code)).catch(
    ifUnanswered("Try again, and keep both codes until it has worked."),
  );
}
