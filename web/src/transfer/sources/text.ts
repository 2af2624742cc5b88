/** Turns files into text, however they were saved. */
import type { SourceFile } from "../source";
import { declaredCodePage, guessCodePage, isUtf8, unicodeForm } from "./encodings";
import { LIMITS, mebibytes, OverLimit } from "./limits";
import { evenPieces, PIECE } from "./stored";

export interface Decoding {
  /** The user's choice, for files that are not Unicode and do not name their own. */
  encoding?: string;
  onGuess(reason: string): void;
}

const isAscii = (bytes: Uint8Array): boolean => !bytes.some((byte) => byte > 0x7f);

/** UTF-8 with a few broken bytes, as where a character was cut in two. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  const text = new TextDecoder().decode(bytes);
  const broken = text.split("\ufffd").length - 1;
  return text.replace(/[\0-\x7f\ufffd]+/g, "").length > 2 * broken;
}

async function* decoded(file: SourceFile, { encoding, onGuess }: Decoding): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let declared: string | null | undefined;
  let [read, checked] = [0, false];
  function choose(piece: Uint8Array): string {
    if (isUtf8(piece, { cut: read < file.size })) return "utf-8";
    if (declared) return declared;
    if (encoding) return encoding;
    if (isMostlyUtf8(piece)) return "utf-8";
    const guess = guessCodePage(piece);
    onGuess(`It is not UTF-8, and was read as ${guess}. If letters look wrong, choose its text encoding.`);
    return guess;
  }
  for await (const piece of evenPieces(file.bytes(), PIECE)) {
    if (!read) {
      const form = unicodeForm(piece);
      if (form) decoder = new TextDecoder(form);
      else if (piece.subarray(0, 8192).includes(0)) throw new Error("It is not a text file.");
      declared = declaredCodePage(piece);
    }
    read += piece.length;
    // The choice waits for the first byte that depends on it, which may be far into the file.
    if (!decoder && !isAscii(piece)) decoder = new TextDecoder(choose(piece));
    const text = (decoder ?? new TextDecoder()).decode(piece, { stream: read < file.size });
    if (text.includes("\0\0\0")) throw new Error("It is not text, or it is UTF-32. Save it as UTF-8.");
    if (!checked && text.includes("\ufffd")) {
      checked = true;
      onGuess(`Some of it is not readable as ${decoder?.encoding}, and shows as \ufffd.`);
    }
    yield text;
  }
}

export async function* textStream(file: SourceFile, decoding: Decoding): AsyncGenerator<string> {
  let afterReturn = false;
  for await (const text of decoded(file, decoding)) {
    yield (afterReturn ? text.replace(/^\n/, "") : text).replace(/\r\n?/g, "\n");
    afterReturn = text.endsWith("\r");
  }
}

export async function wholeText(file: SourceFile, decoding: Decoding): Promise<string> {
  if (file.size > LIMITS.textBytes)
    throw new OverLimit(`It is larger than ${mebibytes(LIMITS.textBytes)}, the limit for a text file.`);
  let text = "";
  for await (const piece of textStream(file, decoding)) text += piece;
  return text;
}
