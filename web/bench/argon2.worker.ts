import sodium from "libsodium-wrappers-sumo";

/** Answers each message with the milliseconds of one run at the costs of protocol 2.1. */
self.onmessage = async () => {
  await sodium.ready;
  const start = performance.now();
  sodium.crypto_pwhash(32, "password", new Uint8Array(16), 3, 64 << 20, sodium.crypto_pwhash_ALG_ARGON2ID13);
  self.postMessage(performance.now() - start);
};
