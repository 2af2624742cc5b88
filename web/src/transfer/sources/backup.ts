/** Our encrypted backup is a sealed zip of a Markdown export, so it is opened like any archive. */
import { BACKUP_MAGIC, openBackup, WrongBackupSecret } from "../../crypto/backup";
import { Unreadable } from "../model";
import type { Stored } from "./stored";

/** Null if the user gives up. `problem` says what was wrong with the last answer. */
export type AskPassword = (file: string, problem?: string) => Promise<string | null>;

export async function isBackup(stored: Stored): Promise<boolean> {
  return String.fromCharCode(...(await stored.read(0, BACKUP_MAGIC.length))) === BACKUP_MAGIC;
}

export async function unsealed(
  name: string,
  stored: Stored,
  ask?: AskPassword,
  signal?: AbortSignal,
): Promise<Stored> {
  for (let problem: string | undefined; ; ) {
    const secret = await ask?.(name, problem);
    if (!secret) throw new Unreadable("It is an encrypted backup, and needs its password or recovery code.");
    try {
      return await openBackup(stored, secret, signal);
    } catch (error) {
      problem = (error as Error).message;
      if (!(error instanceof WrongBackupSecret)) throw new Unreadable(problem);
    }
  }
}
