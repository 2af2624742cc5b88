/** Protocol 4.6. */
import type { Bytes } from "../crypto/bytes";
import type { Http } from "./http";
import { getPacked, packedCall } from "./msgpack";
import type { KeySet, PasswordCredential, Session } from "./schema";

export interface Rotation {
  key_set: KeySet;
  password: { replaces_envelope: string; credential: PasswordCredential } | null;
  replaces_records: Bytes;
  records: Bytes;
}

export const getWrappedKeys = (http: Http) =>
  getPacked<{ key_version: number; records: Bytes }>(http, "/api/auth/keys/wrapped");
export const postRotation = (http: Http, body: Rotation) =>
  http.json<Session>("/api/auth/keys/rotate", packedCall(body));
