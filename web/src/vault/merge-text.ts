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

/** The diff's work grows with the pairs of equal lines. Past this many, it would freeze the page. */
const MOST_EQUAL_PAIRS = 200_000;

function positions(lines: string[]): Map<string, number[]> {
  return Map.groupBy(lines.keys(), (index) => lines[index] as string);
}

function isAffordable(...texts: string[][]): boolean {
  let pairs = 0;
  for (const equal of positions(texts.flat()).values()) pairs += (equal.length / texts.length) ** 2;
  return pairs <= MOST_EQUAL_PAIRS;
}

/** Cuts long texts at lines that stand once in each, and merges the pieces between. */
function mergeInPieces(base: string[] | null, ours: string[], theirs: string[]): string[] {
  if (isAffordable(base ?? ours, ours, theirs)) return mergeLines(base, ours, theirs);
  const texts = [base ?? ours, ours, theirs];
  const indexes = texts.map(positions);
  const merged: string[][] = [];
  let from = [0, 0, 0];
  const mergeUpTo = (ends: number[]) => {
    const [o = [], a = [], b = []] = texts.map((text, side) => text.slice(from[side], ends[side]));
    const same = (x: string[], y: string[]) => x.length === y.length && x.every((line, i) => line === y[i]);
    if (same(a, b) || (base && same(o, b))) merged.push(a);
    else if (base && same(o, a)) merged.push(b);
    else merged.push(isAffordable(o, a, b) ? mergeLines(base && o, a, b) : keepBoth(a, b));
  };
  for (const line of ours) {
    const found = indexes.flatMap((index) => (index.get(line)?.length === 1 ? (index.get(line) ?? []) : []));
    if (found.length < 3 || found.some((at, side) => at < (from[side] ?? 0))) continue;
    mergeUpTo(found);
    merged.push([line]);
    from = found.map((at) => at + 1);
  }
  mergeUpTo(texts.map((text) => text.length));
  return merged.flat();
}

/** Merges by lines. Without a `base`, nothing counts as deleted: the result holds every line of both. */
export function mergeText(base: string | null, ours: string, theirs: string): string {
  if (ours === theirs || theirs === base) return ours;
  if (ours === base) return theirs;
  const [a, b, o] = [ours.split("\n"), theirs.split("\n"), base?.split("\n")];
  // Most edits touch a small part, and only that is compared.
  const agree = (index: number) => a.at(index) === b.at(index) && (!o || o.at(index) === a.at(index));
  const shortest = Math.min(a.length, b.length, o?.length ?? Infinity);
  let head = 0;
  while (head < shortest && agree(head)) head++;
  let tail = 0;
  while (head + tail < shortest && agree(-1 - tail)) tail++;
  const middle = (lines: string[]) => lines.slice(head, lines.length - tail);
  const merged = mergeInPieces(o ? middle(o) : null, middle(a), middle(b));
  return [a.slice(0, head), merged, a.slice(a.length - tail)].flat().join("\n");
}
