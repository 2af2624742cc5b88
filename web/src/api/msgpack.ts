import { decode, encode } from "@msgpack/msgpack";
import type { Http } from "./http";

export async function getPacked<T>(http: Http, path: string): Promise<T> {
  return decode(await http.bytes(path)) as T;
}

export async function postPacked<T>(http: Http, path: string, body: unknown): Promise<T> {
  const data = encode(body, { ignoreUndefined: true }) as Uint8Array<ArrayBuffer>;
  const reply = await http.bytes(path, { method: "POST", bytes: { type: "application/msgpack", data } });
  return (reply.length ? decode(reply) : undefined) as T;
}
