import { diff3Merge, diffComm } from "node-diff3";

/** Overlapping edits stay in the text between these lines, so every client, search and export sees both. */
export const CONFLICT = {
  start: "<<<<<<< One version",
  middle: "======= Another version",
  end: ">>>>>>> End of conflict",
};

export function conflictLines(ours: string[], theirs: string[]): string[] {
  return [CONFLICT.start, ...ours, CONFLICT.middle, ...theirs, CONFLICT.end];
}

const isBlank = (lines: string[]): boolean => lines.every((line) => !line.trim());

function keepBoth(ours: string[], theirs: string[]): string[] {
  // An edit beats a delete.
  if (isBlank(theirs) && ours.length) return ours;
  if (isBlank(ours)) return theirs;
  return conflictLines(ours, theirs);
}

/** Changes to neighbouring lines, such as two ticks in a checklist, do not overlap. */
function mergeNeighbours(base: string[], ours: string[], theirs: string[]): string[] | null {
  if (ours.length !== base.length || theirs.length !== base.length) return null;
  const clash = base.some((line, i) => ours[i] !== line && theirs[i] !== line && ours[i] !== theirs[i]);
  return clash ? null : ours.map((line, i) => (line === base[i] ? (theirs[i] as string) : line));
}

function mergeLines(base: string[] | null, ours: string[], theirs: string[]): string[] {
  if (!base)
    return diffComm(ours, theirs).flatMap((part) => part.common ?? keepBoth(part.buffer1, part.buffer2));
  return diff3Merge(ours, base, theirs).flatMap(({ ok, conflict }) =>
    conflict
      ? (mergeNeighbours(conflict.o, conflict.a, conflict.b) ?? keepBoth(conflict.a, conflict.b))
      : (ok ?? []),
  );
}

/** Merges by lines. Without a `base`, nothing counts as deleted: the result holds every line of both. */
export function mergeText(base: string | null, ours: string, theirs: string): string {
  if (ours === theirs || theirs === base) return ours;
  if (ours === base) return theirs;
  const [a, b, o] = [ours.split("\n"), theirs.split("\n"), base?.split("\n")];
  // The diff is quadratic in repeated lines, so it gets only the part where the texts differ.
  const agree = (index: number) => a.at(index) === b.at(index) && (!o || o.at(index) === a.at(index));
  const shortest = Math.min(a.length, b.length, o?.length ?? Infinity);
  let head = 0;
  while (head < shortest && agree(head)) head++;
  let tail = 0;
  while (head + tail < shortest && agree(-1 - tail)) tail++;
  const middle = (lines: string[]) => lines.slice(head, lines.length - tail);
  const merged = mergeLines(o ? middle(o) : null, middle(a), middle(b));
  return [a.slice(0, head), merged, a.slice(a.length - tail)].flat().join("\n");
}
