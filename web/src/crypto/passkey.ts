/** Protocol 2.5. */
import { deriveKey, importSecret, open, place, seal } from "./box";
import { type Bytes, fromBase64, toBase64, utf8, wipeAfter } from "./bytes";
import { MasterKey } from "./master-key";

export const PRF_INPUT = utf8("sealed-notes/1/prf");

export interface PasskeyEnvelope {
  envelope: string;
  sealed_key_secret: string | null;
}

/** The keys that one passkey's PRF output gives. */
export class PasskeyKey {
  private constructor(
    readonly credentialId: string,
    private readonly forMaster: CryptoKey,
    private readonly forKeySecret: CryptoKey,
  ) {}

  /** Takes ownership of `prf` and wipes it. */
  static async fromPrf(credentialId: string, prf: Bytes): Promise<PasskeyKey> {
    const [secret, salt] = [await wipeAfter(prf, importSecret), fromBase64(credentialId)];
    const forMaster = await deriveKey(secret, "passkey", salt);
    return new PasskeyKey(credentialId, forMaster, await deriveKey(secret, "key-secret", salt));
  }

  async seal(master: MasterKey, keySecret: Bytes | null): Promise<PasskeyEnvelope> {
    const at = place("key-secret", master.accountId);
    return {
      envelope: await master.envelope({ purpose: "envelope/passkey", key: this.forMaster }),
      sealed_key_secret: keySecret && toBase64(await seal(this.forKeySecret, at, keySecret)),
    };
  }

  openMaster(accountId: string, envelope: string): Promise<MasterKey> {
    return MasterKey.open(accountId, { purpose: "envelope/passkey", key: this.forMaster }, envelope);
  }

  /** The caller wipes it. */
  openKeySecret(accountId: string, sealed: string): Promise<Bytes> {
    return open(this.forKeySecret, place("key-secret", accountId), fromBase64(sealed));
  }
}
