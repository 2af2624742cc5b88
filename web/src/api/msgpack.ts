import { decode, encode } from "@msgpack/msgpack";
import type { Call, Http } from "./http";

export async function getPacked<T>(http: Http, path: string): Promise<T> {
  return decode(await http.bytes(path)) as T;
}

export function packedCall(body: unknown): Call {
  const data = encode(body, { ignoreUndefined: true }) as Uint8Array<ArrayBuffer>;
  return { method: "POST", bytes: { type: "application/msgpack", data } };
}

export async function postPacked<T>(http: Http, path: string, body: unknown): Promise<T> {
  const reply = await http.bytes(path, packedCall(body));
  return (reply.length ? decode(reply) : undefined) as T;
}
