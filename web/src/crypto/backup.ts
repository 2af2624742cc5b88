/** The encrypted backup (docs/export-formats.md): a header, then a zip as sealed chunks. */
import { BOX_OVERHEAD, importBoxKey, open, place } from "./box";
import { type Bytes, concat, randomBytes, toBase64, utf8, wipeAfter } from "./bytes";
import { CHUNK_BYTES, type Parts, sealStream } from "./chunks";
import { DecryptionFailed, UnsupportedVersion } from "./errors";
import { MasterKey } from "./master-key";
import { derivePasswordKeys, type Kdf } from "./password";
import { recoveryEnvelopeKey } from "./recovery-code";

export const BACKUP_MAGIC = "sealed-notes-backup/";
const LONGEST_HEADER = 4096;
const SEALED_BYTES = CHUNK_BYTES + BOX_OVERHEAD;
const DAMAGED = "The backup was cut off or altered";

export interface BackupHeader {
  account_id: string;
  created: number;
  kdf: Kdf;
  password_envelope: string;
  recovery_envelope: string;
}

/** The secret fits neither envelope, so the user may try another. */
export class WrongBackupSecret extends Error {
  override name = "WrongBackupSecret";
}

/** Bytes with random access. */
export interface Seekable {
  size: number;
  read(offset: number, length: number): Promise<Bytes>;
}

/** Every byte of the header goes into the key, so none of it can be changed. */
async function chunkKey(master: MasterKey, lines: Bytes): Promise<CryptoKey> {
  const salt = new Uint8Array(await crypto.subtle.digest("SHA-256", lines));
  return wipeAfter(await master.deriveBytes("backup", salt), importBoxKey);
}

const placeIn = (accountId: string) => (number: number, last: boolean) =>
  place("backup", accountId, number, last ? 1 : 0);

export async function* sealBackup(
  master: MasterKey,
  header: BackupHeader,
  zip: Parts,
): AsyncGenerator<Bytes> {
  const lines = utf8(
    `${BACKUP_MAGIC}1\n${JSON.stringify({ ...header, nonce: toBase64(randomBytes(32)) })}\n`,
  );
  const key = await chunkKey(master, lines);
  yield lines;
  yield* sealStream(key, placeIn(master.accountId), zip);
}

async function readHeader(file: Seekable): Promise<{ lines: Bytes; header: BackupHeader }> {
  const start = await file.read(0, LONGEST_HEADER + 32);
  const lines = start.subarray(0, start.indexOf(0x0a, start.indexOf(0x0a) + 1) + 1);
  const version = /^sealed-notes-backup\/(\d+)\n/.exec(new TextDecoder().decode(start))?.[1];
  if (version && version !== "1")
    throw new UnsupportedVersion(`The backup has format ${version}. Upgrade Sealed Notes to open it.`);
  try {
    const header: BackupHeader = JSON.parse(new TextDecoder().decode(lines).split("\n")[1] ?? "");
    if (header.kdf && typeof header.account_id === "string") return { lines, header };
  } catch {
    // Reported below.
  }
  throw new DecryptionFailed(`${DAMAGED}, in its header.`);
}

async function masterKeyOf(header: BackupHeader, secret: string): Promise<MasterKey> {
  const byCode = await recoveryEnvelopeKey(secret)
    .then((key) => MasterKey.open(header.account_id, key, header.recovery_envelope))
    .catch(() => null);
  if (byCode) return byCode;
  const { wrapKey } = await derivePasswordKeys(secret, header.kdf);
  return MasterKey.open(header.account_id, wrapKey, header.password_envelope).catch(() => {
    throw new WrongBackupSecret(
      "That is neither the password nor the recovery code that the account had when the backup was made, or the backup's header was altered. If a security key was required, only the code opens it.",
    );
  });
}

/** Takes the password or the recovery code. Returns the zip, once all of it has proved authentic. */
export async function openBackup(file: Seekable, secret: string, signal?: AbortSignal): Promise<Seekable> {
  const { lines, header } = await readHeader(file);
  const key = await chunkKey(await masterKeyOf(header, secret), lines);
  const count = Math.max(1, Math.ceil((file.size - lines.length) / SEALED_BYTES));
  const size = file.size - lines.length - count * BOX_OVERHEAD;

  async function openChunk(number: number): Promise<Bytes> {
    const sealed = await file.read(lines.length + number * SEALED_BYTES, SEALED_BYTES);
    return open(key, placeIn(header.account_id)(number, number === count - 1), sealed).catch(() => {
      throw new DecryptionFailed(`${DAMAGED}, in its part ${number + 1}. Nothing was taken from it.`);
    });
  }
  for (let number = 0; number < count; number++) {
    signal?.throwIfAborted();
    await openChunk(number);
  }

  let held: { number: number; chunk: Promise<Bytes> } | undefined;
  return {
    size,
    async read(offset, length) {
      const parts = [];
      for (let at = offset, end = Math.min(size, offset + length); at < end; ) {
        const number = Math.floor(at / CHUNK_BYTES);
        if (held?.number !== number) held = { number, chunk: openChunk(number) };
        const part = (await held.chunk).subarray(at % CHUNK_BYTES, end - number * CHUNK_BYTES);
        parts.push(part);
        at += part.length;
      }
      return concat(...parts);
    },
  };
}
