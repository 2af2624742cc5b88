import { Progress } from "../kit/progress";
import { path } from "../router";
import { rotating } from "./rotation";

const LABEL = "Rotating your keys";

export function RotationProgress() {
  const progress = rotating.value;
  if (!progress) return null;
  if (progress.step !== "re-wrapping") {
    return <Progress label={LABEL} detail={progress.step === "storing" ? "Saving" : "Making new ones"} />;
  }
  const { done, total } = progress;
  return (
    <Progress
      label={LABEL}
      value={done}
      max={total}
      detail={`${done.toLocaleString()} of ${total.toLocaleString()}`}
    />
  );
}

/** In a corner of every screen but the one that has a place for it. */
export function BackgroundRotation() {
  if (!rotating.value || path.value === "/settings/security") return null;
  return (
    <aside class="background-work no-print" aria-label="Background work">
      <RotationProgress />
    </aside>
  );
}
