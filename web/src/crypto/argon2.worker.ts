import { type Argon2Job, argon2id } from "./argon2";

/** A worker's first run is slower by a quarter, as its memory is mapped and its code compiled. */
const WARM_UP = {
  password: new Uint8Array(1),
  salt: new Uint8Array(16),
  memoryKib: 64 * 1024,
  iterations: 1,
};

self.onmessage = ({ data }: MessageEvent<Argon2Job | "warm up">) => {
  if (data === "warm up") argon2id(WARM_UP).catch(reportError);
  else argon2id(data).then((key) => self.postMessage(key, { transfer: [key.buffer] }), reportError);
};
