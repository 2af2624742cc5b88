/** Runs the cases of one target. It says when each begins, so that the caps can be applied from outside. */
import { inspect } from "node:util";
import { parentPort } from "node:worker_threads";
import { seeded } from "../random";

/** Each export gives `{ make(random), attempt(input), refusals }`. An attempt may return its outcome's name. */
const GROUPS = {
  planted: () => import("./planted"),
  sealed: () => import("./sealed"),
  sync: () => import("./sync"),
  imports: () => import("./imports"),
};

const shown = (input) =>
  inspect(input instanceof Uint8Array ? Buffer.from(input).toString("latin1") : input, {
    depth: 6,
    maxStringLength: 2000,
  }).slice(0, 4000);

parentPort.on("message", async ({ group, name, seed, count }) => {
  const { make, attempt, refusals = [] } = await (await GROUPS[group]())[name]();
  const [outcomes, faults] = [{}, {}];
  for (let number = 0; number < count; number++) {
    const input = await make(seeded(`${seed}/${name}/${number}`));
    parentPort.postMessage({ begins: `Case ${number}: ${shown(input)}` });
    let outcome: string;
    try {
      outcome = (await attempt(input)) ?? "accepted";
    } catch (error) {
      outcome = error.name;
      if (!refusals.includes(outcome))
        faults[error.message.slice(0, 60)] ??=
          `${error.stack.slice(0, 900)}\nCase ${number}: ${shown(input)}`;
    }
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  }
  parentPort.postMessage({ outcomes, faults: Object.values(faults) });
});
