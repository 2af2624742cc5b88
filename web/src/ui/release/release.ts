/** The page's side of the service worker: installing a release, and hearing of a newer one. */
import { signal } from "@preact/signals";

const CHECK_EVERY_MS = 30 * 60_000;

/** A newer release is on the device, and a reload starts it. */
export const outdated = signal(false);

/** Absent in some private windows. The app then works, but needs the network to start. */
const workers: ServiceWorkerContainer | undefined = navigator.serviceWorker;

export function watchRelease(): void {
  const entry = document.querySelector<HTMLScriptElement>("script[type=module]");
  if (!workers || !entry) return;
  const running = new URL(entry.src).pathname;
  // For as long as this tab lives, the worker keeps the files that it may still load.
  void navigator.locks?.request(
    `sealed-notes/running${running}`,
    { mode: "shared" },
    () => new Promise(() => {}),
  );
  workers.addEventListener("controllerchange", () => workers.controller?.postMessage({ running }));
  workers.onmessage = ({ data }) => {
    outdated.value = data.outdated === true;
  };
  // A locked tab looks too, so that a release that cannot sign in is still replaced.
  const check = () =>
    void workers
      .getRegistration()
      .then((found) => found?.update())
      .catch(tryLater);
  for (const event of ["focus", "online"]) addEventListener(event, check);
  setInterval(check, CHECK_EVERY_MS);
}

/** Offline, or the storage is full. The next check tries again. */
function tryLater(): void {}

/** Downloads the whole release, and asks the browser not to evict it or the notes. */
export function keepOnDevice(whileOpen: AbortSignal): void {
  const install = () => void workers?.register("/sw.js").catch(tryLater);
  install();
  // A first installation that fails leaves no registration behind to update.
  for (const event of ["focus", "online"])
    addEventListener(event, () => workers?.controller || install(), { signal: whileOpen });
  navigator.storage?.persist?.().catch(tryLater);
}
