import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

interface ChoiceProps {
  label: ComponentChildren;
  hint?: ComponentChildren;
  checked: boolean;
  onValue: (checked: boolean) => void;
  disabled?: boolean;
  required?: boolean;
}

function Choice({ label, hint, onValue, ...rest }: ChoiceProps & { role?: "switch" }) {
  const id = useId();
  return (
    <div class="choice">
      <input
        {...rest}
        id={id}
        type="checkbox"
        class={rest.role}
        aria-describedby={hint ? `${id}-hint` : undefined}
        onChange={(event) => onValue(event.currentTarget.checked)}
      />
      <label for={id}>{label}</label>
      {hint && (
        <div class="field-hint" id={`${id}-hint`}>
          {hint}
        </div>
      )}
    </div>
  );
}

/** A choice that takes effect when its form is sent. */
export function Checkbox(props: ChoiceProps) {
  return <Choice {...props} />;
}

/** A setting that takes effect at once. */
export function Switch(props: ChoiceProps) {
  return <Choice {...props} role="switch" />;
}
