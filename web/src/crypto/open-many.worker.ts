import { type OpenJob, openMany } from "./open-many";

self.onmessage = ({ data, ports: [reply] }: MessageEvent<OpenJob>) => {
  openMany(data).then((documents) => reply?.postMessage(documents, [documents.buffer]), reportError);
};
