import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import { classes } from "./classes";

export interface LabelProps {
  label: string;
  hint?: ComponentChildren;
  error?: string | null;
}

interface ControlAttributes {
  id: string;
  "aria-describedby": string | undefined;
  "aria-invalid": true | undefined;
}

/** The label, hint and error around a form control, tied to it for screen readers. */
export function Labelled(
  props: LabelProps & { children: (control: ControlAttributes) => ComponentChildren },
) {
  const { label, hint, error } = props;
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <div class="field-control">
        {props.children({
          id,
          "aria-describedby": classes(error && `${id}-error`, hint && `${id}-hint`) || undefined,
          "aria-invalid": error ? true : undefined,
        })}
      </div>
      {error && (
        <div class="field-error" id={`${id}-error`} role="alert">
          {error}
        </div>
      )}
      {hint && (
        <div class="field-hint" id={`${id}-hint`}>
          {hint}
        </div>
      )}
    </div>
  );
}
