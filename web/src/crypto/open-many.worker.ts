import { type OpenJob, openMany } from "./open-many";

self.onmessage = async ({ data, ports: [reply] }: MessageEvent<OpenJob>) => {
  // A document can be nested too deeply to be copied.
  await openMany(data)
    .then((docs) => reply?.postMessage(docs))
    .catch(() => reply?.postMessage([]));
};
