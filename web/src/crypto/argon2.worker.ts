import { type Argon2Job, argon2id } from "./argon2";

self.onmessage = (event: MessageEvent<Argon2Job>) => {
  argon2id(event.data).then((key) => self.postMessage(key, { transfer: [key.buffer] }), reportError);
};
