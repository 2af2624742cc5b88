/** File names that are safe on Windows, macOS and Linux. */
import { utf8 } from "../crypto/bytes";

/** Leaves room for a number and an extension within the usual 255 bytes. */
const STEM_BYTES = 180;
const RESERVED = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)/i;

export function safeStem(title: string): string {
  let stem = "";
  for (const character of title
    .toWellFormed()
    .normalize("NFC")
    .replace(/[<>:"/\\|?*\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "-")) {
    if (utf8(stem + character).length > STEM_BYTES) break;
    stem += character;
  }
  // A leading dot hides a file, and Windows drops trailing dots and spaces.
  stem = stem.replace(/^[.\s]+|[.\s]+$/g, "");
  return RESERVED.test(stem) ? `_${stem}` : stem || "Untitled";
}

/** Hands out paths that differ by more than letter case. */
export class PathNamer {
  readonly #taken = new Set<string>();
  readonly #lastNumber = new Map<string, number>();

  /** `directory` is empty or ends with a slash. */
  next(directory: string, title: string, extension = ""): string {
    const stem = directory + safeStem(title);
    const key = (path: string) => path.toUpperCase().toLowerCase();
    for (let number = this.#lastNumber.get(key(stem + extension)) ?? 1; ; number++) {
      const path = `${stem}${number > 1 ? ` (${number})` : ""}${extension}`;
      if (this.#taken.has(key(path))) continue;
      this.#taken.add(key(path));
      this.#lastNumber.set(key(stem + extension), number);
      return path;
    }
  }
}
