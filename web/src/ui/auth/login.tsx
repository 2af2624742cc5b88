import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { prepareStretch } from "../../crypto/stretch";
import type { Account } from "../../vault/account";
import { type Profile, rememberedProfile } from "../../vault/remembered";
import { signIn, unlock } from "../../vault/sign-in";
import { AuthCard } from "../kit/auth-card";
import { Button } from "../kit/button";
import { Field } from "../kit/field";
import { Notice } from "../kit/notice";
import { Link } from "../router";
import { useAction } from "../use-action";
import { loadVault, open } from "./actions";
import { closedBecause, config, http } from "./state";
import { HiddenUsername, UsernameField } from "./username-field";

interface PasswordFormProps {
  button: string;
  enter(password: string): Promise<Account>;
  children: ComponentChildren;
}

function PasswordForm({ button, enter, children }: PasswordFormProps) {
  const [password, setPassword] = useState("");
  const action = useAction(async () => open(await enter(password)));
  useEffect(() => {
    prepareStretch();
    loadVault().catch(() => {}); // Only an early start: opening reports a failure.
  }, []);
  return (
    <form class="stack" method="post" onSubmit={action.submit}>
      {closedBecause.value && !action.error && <Notice>{closedBecause.value}</Notice>}
      {children}
      <Field
        label="Password"
        type="password"
        name="password"
        autocomplete="current-password"
        required
        value={password}
        onValue={setPassword}
      />
      {action.error && <Notice tone="error">{action.error}</Notice>}
      <Button type="submit" variant="primary" busy={action.busy}>
        {button}
      </Button>
    </form>
  );
}

const forgot = <Link href="/reset">Use your recovery code</Link>;

export function Login() {
  const [username, setUsername] = useState(rememberedProfile()?.username ?? "");
  const mayRegister = config.value && !["invite", "closed"].includes(config.value.registration);
  function enter(password: string) {
    const profile = rememberedProfile();
    return profile?.username === username.trim()
      ? unlock(http, profile, password)
      : signIn(http, username.trim(), password);
  }
  const footer = (
    <>
      <p>Locked out? {forgot}</p>
      {mayRegister && (
        <p>
          New here? <Link href="/register">Create an account</Link>
        </p>
      )}
    </>
  );
  return (
    <AuthCard
      title="Welcome back"
      description="Your notes are opened on this device, never on the server."
      footer={footer}
    >
      <PasswordForm button="Sign in" enter={enter}>
        <UsernameField value={username} onValue={setUsername} />
      </PasswordForm>
    </AuthCard>
  );
}

export function Unlock({ profile }: { profile: Profile }) {
  const footer = (
    <p>
      {forgot} · <Link href="/login">Switch account</Link>
    </p>
  );
  return (
    <AuthCard
      title="Your notes are locked"
      description={`Enter the password for ${profile.username}.`}
      footer={footer}
    >
      <PasswordForm button="Unlock" enter={(password) => unlock(http, profile, password)}>
        <HiddenUsername username={profile.username} />
      </PasswordForm>
    </AuthCard>
  );
}
