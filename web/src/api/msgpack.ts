import { Decoder, encode } from "@msgpack/msgpack";
import { BadReply } from "./errors";
import type { Call, Http } from "./http";

/** Room for an array is set aside at once, and the library bounds only each one, not nested ones together. */
// @ts-expect-error The method is private. msgpack.test.ts fails if it is no longer called.
class BoundedDecoder extends Decoder {
  constructor(private valuesLeft: number) {
    super();
  }

  override pushArrayState(size: number): void {
    this.valuesLeft -= size;
    if (this.valuesLeft < 0) throw new RangeError("The arrays claim more values than there are bytes.");
    // @ts-expect-error As above.
    super.pushArrayState(size);
  }
}

function unpacked(reply: Uint8Array): unknown {
  try {
    return new BoundedDecoder(reply.length).decode(reply);
  } catch (cause) {
    throw Object.assign(new BadReply("sent a reply that cannot be read"), { cause });
  }
}

export async function getPacked<T>(http: Http, path: string): Promise<T> {
  return unpacked(await http.bytes(path)) as T;
}

export function packedCall(body: unknown): Call {
  const data = encode(body, { ignoreUndefined: true }) as Uint8Array<ArrayBuffer>;
  return { method: "POST", bytes: { type: "application/msgpack", data } };
}

export async function postPacked<T>(http: Http, path: string, body: unknown): Promise<T> {
  const reply = await http.bytes(path, packedCall(body));
  return (reply.length ? unpacked(reply) : undefined) as T;
}
