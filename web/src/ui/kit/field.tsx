import { Eye, EyeOff } from "lucide-preact";
import type { InputHTMLAttributes, Ref } from "preact";
import { useState } from "preact/hooks";
import { IconButton } from "./button";
import { classes } from "./classes";
import { Labelled, type LabelProps } from "./labelled";

type InputProps = InputHTMLAttributes<HTMLInputElement>;

type FieldProps = LabelProps &
  Omit<InputProps, "label" | "role" | "list"> & {
    onValue?: (value: string) => void;
    inputRef?: Ref<HTMLInputElement>;
  };

/** A labelled input. With `type="password"` it gets a button that shows what was typed. */
export function Field({ label, hint, error, onValue, inputRef, ...rest }: FieldProps) {
  const [revealed, setRevealed] = useState(false);
  const secret = rest.type === "password";
  // Once revealed, a password is ordinary text, which a spelling service could send away.
  const guarded = secret && {
    spellcheck: false,
    autocapitalize: "off",
    type: revealed ? "text" : "password",
  };
  const input = { ...rest, ...guarded } as InputProps;
  return (
    <Labelled label={label} hint={hint} error={error}>
      {(control) => (
        <>
          <input
            onInput={(event) => onValue?.(event.currentTarget.value)}
            {...input}
            {...control}
            ref={inputRef}
            class={classes("input", rest.class)}
          />
          {secret && (
            <IconButton
              icon={revealed ? EyeOff : Eye}
              label={revealed ? "Hide what you typed" : "Show what you typed"}
              onClick={() => setRevealed(!revealed)}
            />
          )}
        </>
      )}
    </Labelled>
  );
}
