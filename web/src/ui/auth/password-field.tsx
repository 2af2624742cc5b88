import { Field } from "../kit/field";

interface PasswordFieldProps {
  label?: string;
  value: string;
  onValue(value: string): void;
}

/** For the password that the account has now. */
export function PasswordField({ label = "Password", ...rest }: PasswordFieldProps) {
  return (
    <Field {...rest} label={label} type="password" name="password" autocomplete="current-password" required />
  );
}
