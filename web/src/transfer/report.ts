import type { Remark } from "./model";

export interface ImportReport {
  notes: number;
  folders: number;
  attachments: number;
  /** Notes that an earlier import had brought in. */
  alreadyThere: number;
  remarks: Remark[];
  /** Why it ended early. What is counted has come in all the same. */
  stopped?: string;
  cancelled?: boolean;
}

/** Ends the whole import, since no further note could be stored either. */
export class CannotStore extends Error {
  override name = "CannotStore";
}

/** The reason to abort with when the vault stays open, so that the notes read so far are kept. */
export const CANCELLED = "cancelled";
