/** Small changes to a valid input: to its bytes, to its structure, or to the headers of an archive. */

export const NUMBERS = [0, 1, -1, 2, 255, 2 ** 31 - 1, 2 ** 31, 2 ** 32, 2 ** 53, 2 ** 64, 1e308, 0.5];
const TEXTS = [
  "",
  " ",
  "\0",
  "\ud800",
  "\n",
  "%",
  "..",
  "/",
  "__proto__",
  "constructor",
  "İß",
  "0".repeat(32),
];
const VALUES = [...NUMBERS, ...TEXTS, null, true, false, [], {}, [null], [[]], { toString: 1, valueOf: 1 }];
const BYTES = [
  ...["\0", "\xff", "\x80", "\xff\xff\xff\xff", "\xff\xff\xff\x7f", "\0\0\0\0", "\xed\xa0\x80", "\n", "\r"],
  ...["\\ud800", "[", "{", '"', "\xdd\x01\xff\xff\xff", "\xc1", "\xd6\xff", "\x91"],
];
const LONGEST_RUN = 30_000;

const asText = (bytes) => Buffer.from(bytes).toString("latin1");
const asBytes = (text) => new Uint8Array(Buffer.from(text, "latin1"));
export const asJson = (value) => new TextEncoder().encode(JSON.stringify(value));

function changed(random, text, words) {
  const [at, length] = [random.below(text.length + 1), random.pick([1, 1, 2, 4, 8, 40])];
  const word = random.pick(words.length && random.chance(0.7) ? words : BYTES);
  const splice = (removed, added, start = at) => text.slice(0, start) + added + text.slice(start + removed);
  const way = random.below(20);
  if (way < 4) return splice(1, String.fromCharCode(text.charCodeAt(at) ^ (1 << random.below(8))));
  if (way < 8) return splice(word.length, word);
  if (way < 12) return splice(0, word);
  if (way < 14) return splice(length, "");
  if (way < 16) return splice(0, text.slice(random.below(text.length)).slice(0, 4 * length));
  const digits = way < 18 && random.pick([...text.matchAll(/\d+/g)]);
  if (digits) return splice(digits[0].length, String(random.pick([...NUMBERS, "1e999", 99])), digits.index);
  if (way < 19) return text.slice(0, at);
  // Finds deep recursion, and work that grows faster than the input.
  const piece = random.pick([word, text.slice(at, at + length) || word]);
  return splice(0, piece.repeat(random.pick([100, 3000, LONGEST_RUN]) / piece.length));
}

/** `words` are pieces of the format, which chance would never spell. */
export function mutatedBytes(random, bytes, words = []) {
  let text = asText(bytes);
  for (let left = random.pick([1, 1, 1, 2, 4]); left; left--) text = changed(random, text, words);
  return asBytes(text);
}

/** A copy in which one part is replaced, changed, dropped or doubled. */
export function mutatedValue(random, value, words = []) {
  if (value instanceof Uint8Array && random.chance(0.6)) return mutatedBytes(random, value);
  const keys = value && typeof value === "object" && !(value instanceof Uint8Array) ? Object.keys(value) : [];
  if (keys.length && random.chance(0.93)) {
    const [copy, key] = [Array.isArray(value) ? [...value] : { ...value }, random.pick(keys)];
    if (random.chance(0.85)) copy[key] = mutatedValue(random, copy[key], words);
    else if (Array.isArray(copy)) copy.splice(key, 1, ...random.pick([[], [copy[key], copy[key]]]));
    else delete copy[key];
    return copy;
  }
  if (typeof value === "number" && random.chance(0.6)) return random.pick(NUMBERS);
  if (typeof value !== "string" || random.chance(0.3)) return random.pick(VALUES);
  // Standard Notes keeps JSON inside JSON.
  if (value.startsWith('{"')) return JSON.stringify(mutatedValue(random, JSON.parse(value), words));
  return Buffer.from(mutatedBytes(random, Buffer.from(value), words)).toString();
}

export function mutated(random, value, encode, words = []) {
  return random.chance(0.7)
    ? encode(mutatedValue(random, value, words))
    : mutatedBytes(random, encode(value), words);
}

/** Aims at the fields of a header, which are a small part of the bytes. */
export function mutatedZip(random, zip) {
  const text = asText(zip);
  const headers = [...text.matchAll(/PK/g)].filter(({ index }) => zip[index + 2] < 6);
  const at = random.pick(headers).index + 4 + random.below(46);
  const word = random.pick([...BYTES, "\x01", "\x08", "\x0c", "\x40", "/"]);
  return asBytes((text.slice(0, at) + word + text.slice(at + word.length)).slice(0, text.length));
}

/** Changes one field of a header, and mends its checksum. */
export function mutatedTar(random, tar) {
  const copy = Buffer.from(tar);
  const header = copy.subarray(random.pick([...asText(tar).matchAll(/ustar/g)]).index - 257).subarray(0, 512);
  const numbers = [
    "77777777777",
    "-0000001000",
    "-0000002000",
    "\xff".repeat(12),
    `\x80${"\x7f".repeat(11)}`,
    "9",
  ];
  const [at, choices] = random.pick([
    [random.below(40), [...BYTES, "../", "/"]],
    [124, numbers],
    [136, numbers],
    [156, [..."0125xgLKS\0"]],
    [345, ["a", "..", "\xff".repeat(155)]],
  ]);
  header.write(random.pick(choices), at, "latin1");
  const sum = header.fill(" ", 148, 156).reduce((total, byte) => total + byte, 0);
  header.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
  return new Uint8Array(copy);
}
