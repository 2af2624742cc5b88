import { redo, undo } from "@codemirror/commands";
import type { Command } from "@codemirror/view";
import {
  Bold,
  Code,
  Heading,
  Italic,
  Link,
  List,
  ListChecks,
  ListIndentDecrease,
  ListIndentIncrease,
  ListOrdered,
  type LucideIcon,
  Redo2,
  Strikethrough,
  TextQuote,
  Undo2,
} from "lucide-preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { IconButton } from "../kit/button";
import { bold, code, italic, strikethrough } from "./commands";
import { bulletList, heading, link, numberedList, quote, taskList } from "./formats";
import { indent, outdent } from "./lists";
import { WordCount } from "./word-count";

export const FORMATS: [label: string, icon: LucideIcon, command: Command, ...keys: string[]][] = [
  ["Bold", Bold, bold, "Mod-b"],
  ["Italic", Italic, italic, "Mod-i"],
  ["Heading", Heading, heading],
  ["Checklist", ListChecks, taskList],
  ["Bulleted list", List, bulletList],
  ["Numbered list", ListOrdered, numberedList],
  ["Indent", ListIndentIncrease, indent],
  ["Outdent", ListIndentDecrease, outdent],
  ["Link", Link, link],
  ["Quote", TextQuote, quote],
  ["Code", Code, code],
  ["Strikethrough", Strikethrough, strikethrough],
  ["Undo typing", Undo2, undo],
  ["Redo typing", Redo2, redo],
];

/** Safari lays its keyboard over the page, where other browsers shrink the page. */
function stayAboveKeyboard(bar: HTMLElement | null): () => void {
  const listening = new AbortController();
  const viewport = visualViewport;
  const lift = () => {
    const covered = viewport?.scale === 1 ? innerHeight - viewport.height - viewport.offsetTop : 0;
    bar?.style.setProperty("margin-block-end", `${Math.max(0, Math.round(covered))}px`);
  };
  for (const type of ["resize", "scroll"])
    viewport?.addEventListener(type, lift, { signal: listening.signal });
  return () => listening.abort();
}

/** One stop for the Tab key; the arrows move within. */
function Toolbar({ run }: { run: (command: Command) => void }) {
  const [current, setCurrent] = useState(0);
  function move(event: KeyboardEvent) {
    const to = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    const buttons = (event.currentTarget as Element).querySelectorAll("button");
    buttons[(to + buttons.length) % buttons.length]?.focus();
  }
  return (
    // A press must not take the focus from the text, or a phone would close its keyboard.
    <div
      class="format-bar"
      role="toolbar"
      aria-label="Formatting"
      onKeyDown={move}
      onMouseDown={(event) => event.preventDefault()}
    >
      {FORMATS.map(([label, icon, command], index) => (
        <IconButton
          key={label}
          icon={icon}
          label={label}
          tabIndex={index === current ? 0 : -1}
          onFocus={() => setCurrent(index)}
          onClick={() => run(command)}
        />
      ))}
    </div>
  );
}

/** Under the note: its word count and, with `run`, the formatting buttons. */
export function NoteFoot({ body, run }: { body: string; run?: (command: Command) => void }) {
  const foot = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => stayAboveKeyboard(foot.current), []);
  return (
    <div ref={foot} class="note-foot no-print">
      {run && <Toolbar run={run} />}
      <WordCount text={body} />
    </div>
  );
}
