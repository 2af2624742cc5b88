import { useState } from "preact/hooks";
import type { Account } from "../../vault/account";
import { provePassword } from "../../vault/sign-in";
import { FormDialog } from "../kit/form-dialog";
import { PasswordField } from "./password-field";
import { type ProofRequest, proofRequest } from "./proof";
import { opened } from "./state";
import { HiddenUsername } from "./username-field";

function ProofForm({ account, reason, settle }: ProofRequest & { account: Account }) {
  const [password, setPassword] = useState("");
  return (
    <FormDialog
      title="Confirm that it is you"
      button="Confirm"
      onSubmit={() => provePassword(account, password).then(() => settle(password))}
      onClose={() => settle(null)}
    >
      <p>{reason}</p>
      <HiddenUsername username={account.username} />
      <PasswordField value={password} onValue={setPassword} />
    </FormDialog>
  );
}

/** Render it once, at the root of the app. */
export function ProofDialog() {
  const [request, account] = [proofRequest.value, opened.value?.account];
  return request && account ? <ProofForm {...request} account={account} /> : null;
}
