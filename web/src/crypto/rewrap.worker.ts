import { type RewrapJob, rewrapRecords } from "./rewrap-records";

self.onmessage = (event: MessageEvent<RewrapJob>) => {
  rewrapRecords(event.data, (done, total) => self.postMessage([done, total])).then(
    (records) => self.postMessage(records, { transfer: [records.buffer] }),
    reportError,
  );
};
