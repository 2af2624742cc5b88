/** What gathers around a note while its body is converted: attachments and remarks. */
import { mediaType } from "../../media-types";
import type { ImportedAttachment, ImportedNote, Reading, Remark } from "../../model";
import type { SourceFile } from "../../source";
import { plainWords } from "./plain-text";
import { digest, oneLine, paragraphs } from "./records";

type Content = Omit<ImportedNote, "place" | "identity" | "attachments">;

/** Only spellings whose day and month cannot be confused: the year first, or an English month. No zone is local time. */
function writtenTime(written: string): number {
  if (written.length > 100) return Number.NaN; // The search below would be slow.
  const clear = /^\d{4}[-/]\d|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*\d{4}/i.test(
    written.trim(),
  );
  return clear ? Date.parse(written.trim().replace(/\((?:GMT|UTC)([+-][\d:]+)?\)$/, "GMT$1")) : Number.NaN;
}

export function attachmentLink({ id, name, type }: ImportedAttachment, label = ""): string {
  const shown = oneLine(label || name).replace(/[\\[\]<>`*&]/g, "\\$&");
  return `${/^(?:image|audio|video)\//.test(type) ? "!" : ""}[${shown}](attachment:${id})`;
}

export class Draft {
  readonly #attachments = new Map<string, ImportedAttachment>();

  constructor(
    readonly place: string,
    readonly identity: string,
    readonly reading: Reading,
  ) {}

  remark(kind: Remark["kind"], reason: string): void {
    this.reading.remark({ kind, place: this.place, reason });
  }

  /** Returns the words that stand in the body in its place. */
  missingFile(name: string): string {
    this.remark("missing", `The attachment “${name}” is not in the export.`);
    return `(missing attachment: ${name})`;
  }

  missingNote(name: string): void {
    this.remark("missing", `The link “${name}” leads to a note that is not in the export.`);
  }

  /** One `key` is one attachment, however often the body shows it. */
  attach(key: string, file: Omit<ImportedAttachment, "id">): ImportedAttachment {
    const attachment = this.#attachments.get(key) ?? { ...file, id: digest(this.identity, key) };
    this.#attachments.set(key, attachment);
    return attachment;
  }

  attachFile(file: SourceFile, name: string, type = ""): ImportedAttachment {
    const bytes = () => file.bytes();
    return this.attach(file.path, { name, type: type || mediaType(name), size: file.size, bytes });
  }

  /** Markdown for a `data:` address, which becomes an attachment. */
  embed(address: string, name = ""): string {
    const [, type = "", options = "", data = ""] = /^data:([^;,]*)([^,]*),(.*)$/is.exec(address) ?? [];
    try {
      const decoded = decodeURIComponent(data);
      const bytes = /base64/i.test(options) ? fromBase64(decoded) : new TextEncoder().encode(decoded);
      const file = { name: name || unnamed(type), type, size: bytes.length, bytes: () => [bytes] };
      return attachmentLink(this.attach(digest(address), file));
    } catch {
      this.remark("missing", `The embedded file “${name || unnamed(type)}” is damaged.`);
      return plainWords(name);
    }
  }

  /** A number is in milliseconds. */
  time(value: string | number): number | undefined {
    if (!value) return undefined;
    const time = typeof value === "number" ? new Date(value).getTime() : writtenTime(value);
    if (!Number.isNaN(time)) return time;
    this.remark("changed", `The date “${value}” is unclear, and was not used.`);
    return undefined;
  }

  /** Attachments that the body does not show are put at its end. */
  finish(content: Content): ImportedNote {
    const attachments = [...this.#attachments.values()];
    const unseen = attachments.filter(({ id }) => !content.body.includes(`attachment:${id}`));
    return {
      ...content,
      place: this.place,
      identity: this.identity,
      body: paragraphs(content.body, ...unseen.map((file) => attachmentLink(file))),
      tags: [...new Set(content.tags.filter(Boolean))],
      attachments,
    };
  }
}

export const unnamed = (type: string): string =>
  `attachment.${/\/([a-z\d]{2,4})\b/i.exec(type)?.[1] ?? "bin"}`;

export function fromBase64(encoded: string): Uint8Array {
  const binary = atob(encoded);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}
