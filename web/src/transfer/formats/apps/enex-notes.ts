/** Streams the `<note>` elements of an ENEX file. It expands no declared entity and holds one note at a time. */
import { Parser } from "htmlparser2";
import { fromBase64 } from "./draft";
import { escapeHtml } from "./rich-text";

/** In characters of XML. Base64 makes files a third larger, so this admits 300 MB of them. */
export const ENEX_LIMITS = { text: 32_000_000, files: 410_000_000 };
const NOTE = "<note";

type Values = Map<string, string>;

export class Resource {
  readonly values: Values = new Map();
  readonly chunks: Uint8Array[] = [];
  damaged = false;
  complete = false;
  #rest = "";

  write(base64: string, last = false): void {
    const all = this.#rest + base64.replace(/\s+/g, "");
    const whole = last ? all.length : all.length - (all.length % 4);
    this.#rest = all.slice(whole);
    this.complete = last;
    try {
      if (whole) this.chunks.push(fromBase64(all.slice(0, whole)));
    } catch {
      this.damaged = true;
    }
  }
}

export class EnexNote {
  readonly values: Values = new Map();
  readonly tags: string[] = [];
  readonly tasks: Values[] = [];
  readonly resources: Resource[] = [];
  content = "";
  closed = false;
  tooLarge = false;
  #element = "";
  #into = this.values;
  #words = "";
  #cdata: "none" | "open" | "closed" = "none";
  #read = 0;
  #fileCharacters = 0;
  #ended = false;

  readonly #parser = new Parser(
    {
      onopentag: (name, attributes) => this.#open(name, attributes),
      onclosetag: (name, implied) => this.#close(name, implied),
      ontext: (words) => this.#text(words),
      oncdatastart: () => {
        this.#cdata = "open";
      },
      oncdataend: () => {
        this.#cdata = "closed";
      },
    },
    { xmlMode: true },
  );

  constructor(
    readonly withFiles: boolean,
    readonly limits: typeof ENEX_LIMITS,
  ) {}

  write(xml: string): void {
    if (this.tooLarge || this.closed) return;
    this.#parser.write(xml);
    this.#read += xml.length;
    this.tooLarge =
      this.#fileCharacters > this.limits.files || this.#read - this.#fileCharacters > this.limits.text;
  }

  end(): this {
    this.#ended = true;
    if (!this.tooLarge) this.#parser.end();
    return this;
  }

  #open(name: string, attributes: Record<string, string>): void {
    if (this.#element === "content") {
      // A CDATA section inside another ends both, and the rest of the content arrives as elements.
      const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeHtml(value)}"`);
      this.content += `<${name}${written.join("")}>`;
      return;
    }
    [this.#element, this.#words, this.#cdata] = [name, "", "none"];
    if (name === "task") {
      this.#into = new Map();
      this.tasks.push(this.#into);
    } else if (name === "resource") {
      const resource = new Resource();
      this.#into = resource.values;
      this.resources.push(resource);
    }
  }

  #text(words: string): void {
    if (this.#element === "content") this.content += this.#cdata === "closed" ? escapeHtml(words) : words;
    else if (this.#element !== "data") this.#words += words;
    else {
      this.#fileCharacters += words.length;
      if (this.withFiles) this.resources.at(-1)?.write(words);
    }
  }

  #close(name: string, implied: boolean): void {
    if (this.#element === "content" && name !== "content") {
      if (name !== "br") this.content += `</${name}>`;
      return;
    }
    if (name === "note") this.closed = !implied;
    else if (name === "task" || name === "resource") this.#into = this.values;
    else if (name === "data" && !this.#ended) this.resources.at(-1)?.write("", true);
    else if (name === "tag") this.tags.push(this.#words.trim());
    else if (name === this.#element && !this.#into.has(name)) this.#into.set(name, this.#words.trim());
    this.#element = "";
  }
}

/** Each note has a parser of its own, so that broken markup ends with the note. */
export async function* enexNotes(xml: AsyncIterable<string>, withFiles: boolean, limits = ENEX_LIMITS) {
  let note: EnexNote | undefined;
  let held = "";
  for await (const chunk of xml) {
    const pieces = (held + chunk).split(/<note(?=[\s>])/);
    const last = pieces.pop() ?? "";
    for (const piece of pieces) {
      note?.write(piece);
      if (note) yield note.end();
      note = new EnexNote(withFiles, limits);
      note.write(NOTE);
    }
    // The end of a chunk may be the start of the next note's tag.
    held = last.slice(-NOTE.length);
    note?.write(last.slice(0, last.length - held.length));
  }
  note?.write(held);
  if (note) yield note.end();
}
