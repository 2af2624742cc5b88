/** Protocol 2.4: what a device keeps for itself, such as drafts. */
import { open, place, seal } from "./box";
import type { Bytes } from "./bytes";
import type { MasterKey } from "./master-key";
import { fromPaddedJson, toPaddedJson } from "./padding";

export async function sealRecord(master: MasterKey, name: string, value: unknown): Promise<Bytes> {
  const plaintext = toPaddedJson(value);
  return seal(await master.subkey("device"), place("device", master.accountId, name), plaintext);
}

export async function openRecord(master: MasterKey, name: string, box: Bytes): Promise<unknown> {
  return fromPaddedJson(
    await open(await master.subkey("device"), place("device", master.accountId, name), box),
  );
}
