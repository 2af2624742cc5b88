/** Protocol 3.3: which saves a version includes. */
export type Writers = Readonly<Record<string, number>>;

const MAX_WRITERS = 32;

/** Everything that either includes. */
export function joinWriters(a: Writers, b: Writers): Writers {
  const joined = new Map(Object.entries(a));
  for (const [writer, time] of Object.entries(b)) joined.set(writer, Math.max(time, joined.get(writer) ?? 0));
  return Object.fromEntries([...joined].sort((x, y) => y[1] - x[1]).slice(0, MAX_WRITERS));
}

export function stamp(writers: Writers, writer: string, now: number): Writers {
  return joinWriters(writers, { [writer]: Math.max(now, Math.max(0, ...Object.values(writers)) + 1) });
}

export function descends(later: Writers, earlier: Writers): boolean {
  const stamps = Object.values(later);
  const forgottenUpTo = stamps.length >= MAX_WRITERS ? Math.min(...stamps) : -Infinity;
  return Object.entries(earlier).every(
    ([writer, time]) => (Object.hasOwn(later, writer) ? (later[writer] as number) : forgottenUpTo) >= time,
  );
}
