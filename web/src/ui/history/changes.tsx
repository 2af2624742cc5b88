import { presentableDiff } from "@codemirror/merge";
import type { ComponentChildren } from "preact";
import { EFFORT } from "../editor/incoming";

const CONTEXT_LINES = 3;

/** Unchanged text, of which only the lines next to a change are shown. */
function unchanged(text: string): ComponentChildren {
  const lines = text.split("\n");
  const skipped = lines.length - 2 * CONTEXT_LINES;
  if (skipped < CONTEXT_LINES) return text;
  return (
    <>
      {lines.slice(0, CONTEXT_LINES).join("\n")}
      <span class="history-gap">{skipped.toLocaleString()} unchanged lines</span>
      {lines.slice(-CONTEXT_LINES).join("\n")}
    </>
  );
}

/** What turning `before` into `after` would remove and add. */
export function Changes({ before, after }: { before: string; after: string }) {
  const parts: ComponentChildren[] = [];
  let done = 0;
  for (const { fromA, toA, fromB, toB } of presentableDiff(before, after, EFFORT)) {
    parts.push(
      unchanged(before.slice(done, fromA)),
      fromA < toA && <del>{before.slice(fromA, toA)}</del>,
      fromB < toB && <ins>{after.slice(fromB, toB)}</ins>,
    );
    done = toA;
  }
  return <>{[...parts, unchanged(before.slice(done))]}</>;
}
