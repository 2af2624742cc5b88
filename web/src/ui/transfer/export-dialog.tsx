import { Button } from "../kit/button";
import { Dialog, DialogActions } from "../kit/dialog";
import { Progress } from "../kit/progress";
import { exportState } from "./export";

function close(): void {
  const state = exportState.peek();
  if (state && "cancel" in state) state.cancel();
  exportState.value = null;
}

/** Render it once, at the root of the app. */
export function ExportDialog() {
  const state = exportState.value;
  if (!state) return null;
  const running = "cancel" in state;
  return (
    <Dialog title={running ? "Exporting" : "The export is not complete"} onClose={close}>
      {running ? (
        <Progress
          label="Writing your notes"
          value={state.fraction}
          detail={`${Math.floor(100 * state.fraction)}%`}
        />
      ) : (
        <>
          <p>Everything else was saved.</p>
          <ul>
            {[...new Set(state.problems)].map((problem) => (
              <li key={problem}>{problem}</li>
            ))}
          </ul>
        </>
      )}
      <DialogActions>
        <Button onClick={close}>{running ? "Cancel" : "Done"}</Button>
      </DialogActions>
    </Dialog>
  );
}
