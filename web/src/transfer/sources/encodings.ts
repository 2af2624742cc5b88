/** Tells the encoding of some bytes. */
import { analyse } from "chardet";

export function isUtf8(bytes: Uint8Array, { cut = false } = {}): boolean {
  return decodes(bytes, "utf-8", cut);
}

function decodes(bytes: Uint8Array, encoding: string, stream: boolean): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream });
    return true;
  } catch {
    return false;
  }
}

/** By its byte-order mark, or by the zeros that UTF-16 has in every space, digit and line end. */
export function unicodeForm(head: Uint8Array): string | null {
  const [first, second, third] = head;
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  const sample = head.subarray(0, 4096);
  let [little, big] = [0, 0];
  for (let index = 0; index + 1 < sample.length; index += 2) {
    if (sample[index + 1] === 0) little++;
    if (sample[index] === 0) big++;
  }
  if (Math.max(little, big) <= Math.max(4 * Math.min(little, big), sample.length / 100)) return null;
  const form = little > big ? "utf-16le" : "utf-16be";
  return decodes(sample, form, true) ? form : null;
}

/** What an XML declaration or an HTML page says of itself, if that is a code page that we know. */
export function declaredCodePage(head: Uint8Array): string | null {
  const start = new TextDecoder("latin1").decode(head.subarray(0, 2048));
  const label = /^\s*<(?:\?xml[^>]*encoding|(?:.*?<)?meta[^>]*charset)\s*=\s*["']?([\w-]+)/is.exec(
    start,
  )?.[1];
  if (!label || /^utf|ascii/i.test(label) || !decodes(new Uint8Array(), label, false)) return null;
  return new TextDecoder(label).encoding;
}

/** Only the lines that are not ASCII tell code pages apart. */
function telling(bytes: Uint8Array): Uint8Array {
  const kept: number[] = [];
  for (let index = 0, end = 0; index < bytes.length && kept.length < 16_384; index++) {
    if ((bytes[index] as number) < 0x80) continue;
    kept.push(...bytes.subarray(Math.max(end, index - 60), index + 60));
    end = index + 60;
    index = end - 1;
  }
  return Uint8Array.from(kept);
}

const WESTERN = "windows-1252";

const LATIN = /^(?:ISO-8859-[129]|windows-125[0247])$/;
/** What the letters of other Latin alphabets look like when they are read as Western ones. */
const NOT_WESTERN = /[\x80-\x9fýþð]|[èìù]\p{L}.*ø|ø.*[èìù]\p{L}/su;

export function guessCodePage(bytes: Uint8Array): string {
  const sample = telling(bytes);
  const western = new TextDecoder(WESTERN).decode(sample);
  // Polish ą and ł within a word, which the statistics miss in a short text.
  if (/[a-z]{2}[¹³][a-z]/.test(western) && !/[a-z]±/.test(western) && !/[^\0-\x7f]{5}/.test(western))
    return "windows-1250";
  const matches = analyse(sample).filter(
    ({ name }) => !/^utf|^ascii|2022/i.test(name) && decodes(bytes, name, true),
  );
  // Accents among ASCII letters are too little for the statistics, which then name an Asian encoding.
  const isLatin = !/[^\0-\x7f]{3}/.test(western);
  const best = matches.find(
    ({ name, confidence }, rank) => (!rank && confidence >= 30) || LATIN.test(name) === isLatin,
  );
  if (!best) return WESTERN;
  // Latin code pages score alike on a short text, and the Western one is by far the most common.
  const rival = matches.find(({ name }) => /^(?:ISO-8859-1|windows-1252)$/.test(name))?.confidence ?? 0;
  if (LATIN.test(best.name) && best.confidence < 2 * rival + 10 && !NOT_WESTERN.test(western)) return WESTERN;
  return new TextDecoder(best.name).encoding;
}
