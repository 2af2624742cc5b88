/** A real `notes serve` for tests, which find the command on PATH. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";

// All of a test's devices share one address.
const LIMITED = ["LOGIN", "REGISTER", "REFRESH", "PRELOGIN", "PASSWORD", "RECOVERY", "MFA", "FLAGS"];
const HIGH_RATES = Object.fromEntries(LIMITED.map((name) => [`NOTES_RATE_${name}`, "100000/minute"]));

export class TestServer {
  readonly home = mkdtempSync(join(tmpdir(), "sealed-notes-"));
  port = 0;
  #process;

  constructor(private readonly settings = {}) {}

  get url() {
    return `http://localhost:${this.port}`;
  }

  async start() {
    const env = {
      PATH: process.env.PATH,
      PYTHON_KEYRING_BACKEND: "keyring.backends.null.Keyring",
      NOTES_HOME: this.home,
      NOTES_REGISTRATION: "open",
      NOTES_LOG_LEVEL: "error",
      ...HIGH_RATES,
      ...this.settings,
    };
    this.#process = spawn("notes", ["serve", "--port", String(this.port)], {
      env,
      stdio: ["ignore", "pipe", "inherit"],
    });
    const [line] = await once(this.#process.stdout, "data");
    this.port = Number(/localhost:(\d+)/.exec(String(line))[1]);
    return this;
  }

  async stop() {
    this.#process.kill();
    await once(this.#process, "exit");
  }

  async remove() {
    await this.stop();
    rmSync(this.home, { recursive: true });
  }

  /** What someone who can write to the database would do. Returns the rows. */
  sql(statement, ...values) {
    const db = new DatabaseSync(join(this.home, "db", "notes.db"), { timeout: 10_000 });
    try {
      const prepared = db.prepare(statement);
      prepared.setReadBigInts(true);
      return prepared.all(...values);
    } finally {
      db.close();
    }
  }
}
