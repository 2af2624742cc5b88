import type { Ref } from "preact";
import { Field } from "../kit/field";

const KINDS = {
  totp: { label: "Code from the app", autocomplete: "one-time-code", inputMode: "numeric" },
  backup_code: { label: "Backup code", autocomplete: "off", autocapitalize: "characters" },
} as const;

interface CodeFieldProps {
  kind: keyof typeof KINDS;
  value: string;
  onValue(value: string): void;
  inputRef?: Ref<HTMLInputElement>;
}

export function CodeField({ kind, ...rest }: CodeFieldProps) {
  return (
    <Field
      {...rest}
      {...KINDS[kind]}
      class="code-input"
      name={kind}
      spellcheck={false}
      maxLength={64}
      required
    />
  );
}
