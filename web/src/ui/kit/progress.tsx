import { classes } from "./classes";
import type { Tone } from "./notice";

interface ProgressProps {
  label: string;
  /** Leave it out while the amount of work is unknown. */
  value?: number;
  max?: number;
  /** Words beside the label, such as "120 of 400". */
  detail?: string;
  tone?: Tone;
}

export function Progress({ label, value, max = 1, detail, tone }: ProgressProps) {
  const percent =
    value === undefined || max <= 0 ? undefined : Math.min(100, Math.round((100 * value) / max));
  return (
    <div class={classes("progress", tone)}>
      <span>{label}</span>
      <span class="muted">{detail}</span>
      <div
        class="progress-track"
        role="progressbar"
        aria-label={label}
        aria-valuenow={percent}
        aria-valuetext={detail}
      >
        {percent === undefined ? (
          <div class="progress-fill unknown" />
        ) : (
          <div class="progress-fill" style={{ inlineSize: `${percent}%` }} />
        )}
      </div>
    </div>
  );
}
