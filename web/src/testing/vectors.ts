/** The vectors that both clients share, and the published ones. */
import { readFileSync } from "node:fs";
import { fromBase64 } from "../crypto/bytes";
import { MasterKey } from "../crypto/master-key";

const readJson = (path: string | URL) => JSON.parse(readFileSync(path, "utf8"));

export const vectors = readJson(new URL("../../../tests/vectors/protocol-1.json", import.meta.url));
export const testData = process.env.NOTES_TEST_DATA;
export const published = (name: string) => readJson(`${testData}/vectors/${name}`);

export function masterKeyOf(account: { account_id: string; master_key: string }): Promise<MasterKey> {
  return MasterKey.fromBytes(account.account_id, fromBase64(account.master_key));
}
