import { gzipSync } from "node:zlib";
import { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js/lib/zip-core-native.js";
import { packTar } from "modern-tar";
import { afterEach, expect, test } from "vitest";
import { readFiles } from "../../testing/importing";
import { LIMITS } from "./limits";

const defaults = { ...LIMITS };
afterEach(() => Object.assign(LIMITS, defaults));

/** Makes a note of every text file, so that these tests see what a format is given. */
const texts = {
  name: "text",
  claim: async ({ files }) => files.filter(({ path }) => path.endsWith(".txt")),
  async *read({ files }, reading) {
    for (const file of files) {
      try {
        yield { place: file.path, body: await reading.text(file), attachments: [] };
      } catch (error) {
        reading.remark({ kind: "skipped", place: file.path, reason: error.message });
      }
    }
  },
};

async function read(files, options) {
  const { notes, remarks } = await readFiles(files, { formats: [texts], ...options });
  const said = remarks.map(({ place, reason }) => `${place}: ${reason}`).join("\n");
  return { found: Object.fromEntries(notes.map(({ place, body }) => [place, body])), said };
}

async function zip(files, options = {}) {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { dataDescriptor: false, useUnicodeFileNames: false });
  for (const [name, data] of Object.entries(files))
    await writer.add(name, new Uint8ArrayReader(new Uint8Array(Buffer.from(data))), options[name]);
  return Buffer.from(await writer.close());
}

const tar = (files) =>
  packTar(Object.entries(files).map(([name, body]) => ({ header: { name, size: body.length }, body })));
const bytes = (text) => Buffer.from(text, "latin1");
const patched = (data, from, to) => bytes(data.toString("latin1").replaceAll(from, to));

test("a zip, a tar, a tgz and a folder give the same, whatever they are called", async () => {
  const [long, large] = [`${"long".repeat(40)}.txt`, "0123456789".repeat(150_000)];
  const files = {
    "Top/e\u0301/a.txt": large,
    [`Top/${long}`]: "b",
    "Top/.x/c.txt": "c",
    "__MACOSX/d.txt": "d",
  };
  const packed = [await zip(files), await tar(files), gzipSync(await tar(files))];
  for (const drop of [files, ...packed.map((data) => ({ "export.bin": data }))])
    expect(await read(drop)).toEqual({ found: { "\u00e9/a.txt": large, [long]: "b" }, said: "" });
});

test("parts are merged, dropped or nested, and an attached zip stays shut", async () => {
  const parts = {
    "E-Part-1.zip": await zip({ "E/a.txt": "a" }),
    "E-PART-2.ZIP": await zip({ "E/b/b.txt": "b" }),
  };
  for (const drop of [parts, { "all.zip": await zip(parts) }])
    expect((await read(drop)).found).toEqual({ "a.txt": "a", "b/b.txt": "b" });
  expect((await read({ "all.zip": await zip({ ...parts, "n.txt": "n" }) })).found).toEqual({ "n.txt": "n" });
});

test("odd entries of a zip cost no other", async () => {
  const odd = await zip(
    {
      "a\\b.txt": "1",
      "xx/up.txt": "2",
      "one.txt": "3",
      "two.txt": "4",
      "link.txt": "/etc",
      "shut.txt": "5",
      "bad.txt": "intact",
    },
    { "link.txt": { unixMode: 0o120777 }, "shut.txt": { password: "p" }, "bad.txt": { level: 0 } },
  );
  const { found, said } = await read({
    "z.zip": patched(patched(patched(odd, "xx/up", "../up"), "two.txt", "one.txt"), "intact", "broken"),
  });
  expect(found).toEqual({ "a/b.txt": "1", "up.txt": "2", "one.txt": "3", "one (2).txt": "4" });
  for (const remark of [
    /link.txt: It is a link/,
    /shut.txt: It has a password/,
    /bad.txt: .*damaged/,
    /one.txt: Two/,
  ])
    expect(said).toMatch(remark);
});

test("names in a code page are guessed aloud, or read as chosen", async () => {
  const named = async (raw) => ({ "z.zip": patched(await zip({ "QQQQ.txt": "a" }), "QQQQ", raw) });
  expect(await read(await named("caf\x82"))).toEqual({
    found: { "café.txt": "a" },
    said: expect.stringContaining("437"),
  });
  expect(await read(await named("\x8f\xab\xa0\xad"), { encoding: "ibm866" })).toEqual({
    found: { "План.txt": "a" },
    said: "",
  });
});

test("a cut-off archive is reported, and a tar gives what comes before the cut", async () => {
  const files = { "a.txt": "a", "b.txt": "b".repeat(2000) };
  const cut = await read({ t: (await tar(files)).subarray(0, 2000) });
  expect(cut).toEqual({ found: { "a.txt": "a" }, said: expect.stringMatching(/b.txt: .*cut off/) });
  for (const data of [await zip(files), gzipSync(await tar(files))])
    expect((await read({ z: data.subarray(0, -30) })).said).toMatch(/damaged or cut off/);
});

test.each([
  ["entries", { entries: 1 }, /more than 1 files/],
  ["size", { unpackedBytes: 2 ** 20 }, /more than 1 MiB/],
  ["expansion", { smallBytes: 0 }, /200 times its size/],
])("the limit of %s holds", async (_name, limits, message) => {
  const files = { "a.txt": "a".repeat(2 ** 21), "b.txt": "b" };
  Object.assign(LIMITS, limits);
  for (const data of [await zip(files), gzipSync(await tar(files))])
    expect(await read({ z: data })).toEqual({ found: {}, said: expect.stringMatching(message) });
});

test("nesting is limited, and an understated size does not get past the limits", async () => {
  const wrap = (data) => zip({ "Part-1.zip": data });
  const data = await zip({ "a.txt": "a".repeat(2 ** 21) });
  expect((await read({ z: await wrap(await wrap(data)) })).said).toMatch(/nested more than 2 deep/);
  const lying = patched(data, "\0\0\x20\0", "\x10\0\0\0");
  expect(await read({ z: lying })).toEqual({ found: {}, said: expect.stringMatching(/damaged/) });
});

const WORDS = "Un café à Noël,\r\ns'il vous plaît.\r";
const FAR = "x".repeat(2 ** 20 - 1);
test.each([
  ["a byte-order mark", `\ufeff${WORDS}`, WORDS],
  ["UTF-16 with a mark", Buffer.from(`\ufeff${WORDS}`, "utf16le"), WORDS],
  ["UTF-16 without one", Buffer.from(WORDS, "utf16le").swap16(), WORDS],
  ["a declaration", bytes('<?xml encoding="koi8-r"?>\xc4\xc1'), '<?xml encoding="koi8-r"?>да'],
  ["a stale declaration", '<?xml encoding="koi8-r"?>да', '<?xml encoding="koi8-r"?>да'],
  ["a line end across two pieces", `${FAR}\r\né`, `${FAR}\né`],
  ["a letter across two pieces", `${FAR}é`, `${FAR}é`],
])("text with %s needs no guess", async (_name, data, text) => {
  expect(await read({ "a.txt": data })).toEqual({
    found: { "a.txt": text.replace(/\r\n?/g, "\n") },
    said: "",
  });
});

test.each([
  ["windows-1252", "café"],
  ["windows-1252", "---\ntitle: Café à Noël\ncreated: 2024\ntags: [été, work]\n---\nUn “café” – 5 €, señor."],
  ["windows-1250", "Wczoraj poszłam do sklepu, żeby kupić mąkę i masło, ale był już zamknięty."],
  ["shift_jis", "あしたは、かいものにいきます。それから、ともだちとあいます。"],
  ["windows-1252", "Größe: 5 €, “naïve” – señor"],
  ["windows-1252", `${FAR} and then a café`],
  ["windows-1251", "Купить молоко и хлеб, потом позвонить маме."],
  [
    "windows-1250",
    "Příliš žluťoučký kůň se na louce pásl a potom šel domů, protože už byla tma a on se bál.",
  ],
])("%s is guessed and named (%#)", async (encoding, text) => {
  const decoder = new TextDecoder(encoding);
  const codes = Array.from({ length: 256 }, (_, byte) => [[byte], [0x81, byte], [0x82, byte]]).flat();
  const table = new Map(codes.map((code) => [decoder.decode(Uint8Array.from(code)), code]));
  const data = Uint8Array.from([...text].flatMap((letter) => table.get(letter)));
  const { found, said } = await read({ "a.txt": data });
  expect([found["a.txt"].slice(-99), said]).toEqual([text.slice(-99), expect.stringContaining(encoding)]);
  expect((await read({ "a.txt": data }, { encoding })).said).toBe("");
});

test("what cannot be read says what to do", async () => {
  const { found, said } = await read({
    "a.txt": bytes("\x89PNG\0\0\0\0\r\xff"),
    "b.notes": "x",
    "c.docx": await zip({ "w.txt": "w" }),
  });
  expect(found).toEqual({});
  expect(said).toMatch(/a.txt: It is not.* text.*\nb.notes: .*\.enex.*\nc.docx: Save/);
});
