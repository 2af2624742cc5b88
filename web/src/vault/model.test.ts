/** Several clients do random things over a bad network. They must converge, and lose no word that nobody deleted. */
import { afterAll, beforeAll, expect, test } from "vitest";
import { Device, register } from "../testing/device";
import { seeded } from "../testing/random";
import { TestServer } from "../testing/server";
import { FLAGS } from "./item";
import { rotateKeys } from "./rotation";

const SEEDS = (process.env.NOTES_TEST_SEEDS ?? "1 2 3").split(" ");
const STEPS = 300;
const wordsIn = (text) => text.match(/w\d+x/g) ?? [];
const wordsOf = (item) => wordsIn(`${item.doc.title} ${item.doc.body}`);

let server: TestServer;
beforeAll(async () => {
  server = await new TestServer().start();
});
afterAll(() => server.remove());

class World {
  readonly mustSurvive = new Set();
  #count = 0;

  constructor(readonly random) {}

  word() {
    const word = `w${this.#count++}x`;
    this.mustSurvive.add(word);
    return word;
  }

  forget(words) {
    for (const word of words) this.mustSurvive.delete(word);
  }

  /** Something that a user does, without the network. */
  act({ vault }) {
    const { pick, below, chance } = this.random;
    // In creation order, since ids are random and would make a run unrepeatable.
    const ordered = (items) => [...items.values()].sort((a, b) => a.doc.created - b.doc.created);
    const [note, folder] = [pick(ordered(vault.notes)), pick(ordered(vault.folders))];
    const parentId = chance(0.3) ? null : (pick(ordered(vault.folders))?.id ?? null);
    if (!note || (vault.notes.size < 4 && chance(0.2))) {
      const doc = { created: this.#count, body: [this.word(), "", this.word()].join("\n") };
      return vault.create({ kind: "note", doc, parentId });
    }
    const editLines = (change) => () => {
      const lines = note.doc.body.split("\n");
      change(lines, below(lines.length));
      vault.edit(note.id, { body: lines.join("\n") });
    };
    const insertLine = editLines((lines, at) => lines.splice(at + below(2), 0, this.word()));
    const extendLine = editLines((lines, at) => lines.splice(at, 1, `${lines[at]} ${this.word()}`));
    pick([
      ...Array(5).fill(insertLine),
      ...Array(5).fill(extendLine),
      editLines((lines, at) => this.forget(wordsIn(lines.splice(at, 1)[0]))),
      () => {
        this.forget(wordsIn(note.doc.title));
        vault.edit(note.id, { title: this.word() });
      },
      () => vault.setFlag([note.id], pick(FLAGS), chance(0.5)),
      () => vault.move([note.id], parentId),
      () => vault[pick(["trash", "restore"])]([note.id]),
      () => {
        this.forget(wordsOf(note));
        vault.deleteForever([note.id]);
      },
      () => vault.create({ kind: "folder", doc: { created: this.#count++ }, parentId }),
      () => folder && vault.move([folder.id], parentId),
      () => folder && chance(0.5) && vault.deleteFolder(folder.id),
    ])();
  }
}

test.each(SEEDS)("seed %s", async (seed) => {
  const random = seeded(seed);
  const world = new World(random);
  const account = await register(server);
  const devices = [
    await new Device(account).open(),
    await new Device(account).open(),
    await new Device(account).open(),
  ];
  devices.push(await new Device(account, devices[0].store).open()); // A second tab.
  for (const device of devices) {
    device.network = () => random.pick(["lose request", "lose reply", ...Array(6).fill("deliver")]);
  }

  for (let step = 1; step <= STEPS; step++) {
    const device = random.pick(devices);
    if (step % 140 === 0)
      await rotateKeys(account, device.vault, null, () => {}).catch((error) =>
        expect(error.name).toBe("Unreachable"),
      );
    else if (random.chance(0.04)) await device.restart();
    else if (random.chance(0.65)) world.act(device);
    else {
      // The user goes on typing while the request is under way.
      device.meanwhile = () => random.chance(0.2) && world.act(device);
      await device.sync();
      device.meanwhile = () => {};
      expect(["saved", "saving", "offline"]).toContain(device.state);
    }
  }

  for (let round = 0; round < 3; round++) for (const device of devices) await device.goOnline();
  const newcomer = await new Device(account).open();
  for (const device of devices) {
    expect([device.state, device.vault.problems.size]).toEqual(["saved", 0]);
    expect(device.view()).toEqual(newcomer.view());
  }
  const present = new Set([...newcomer.vault.notes.values()].flatMap(wordsOf));
  expect([...world.mustSurvive].filter((word) => !present.has(word))).toEqual([]);
  expect(world.mustSurvive.size).toBeGreaterThan(10);
});
