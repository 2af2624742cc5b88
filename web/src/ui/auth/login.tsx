import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { prepareStretch } from "../../crypto/stretch";
import type { Account } from "../../vault/account";
import { type Remembered, rememberedProfile } from "../../vault/remembered";
import { type PassSecondStep, signIn, unlock } from "../../vault/sign-in";
import { AuthCard } from "../kit/auth-card";
import { Button } from "../kit/button";
import { Notice } from "../kit/notice";
import { lazy } from "../lazy";
import { Link } from "../router";
import { useAction } from "../use-action";
import { loadVault, open } from "./actions";
import { PasswordField } from "./password-field";
import type { SecondStepProps } from "./second-step";
import { closedBecause, config, http } from "./state";
import { HiddenUsername, UsernameField } from "./username-field";

const SecondStep = lazy(async () => (await import("./second-step")).SecondStep);

interface PasswordCardProps {
  title: string;
  description: string;
  footer: ComponentChildren;
  button: string;
  enter(password: string, secondStep: PassSecondStep): Promise<Account>;
  children: ComponentChildren;
}

function PasswordCard({ button, enter, children, ...card }: PasswordCardProps) {
  const [password, setPassword] = useState("");
  const [step, setStep] = useState<SecondStepProps | null>(null);
  const secondStep: PassSecondStep = (ways) =>
    new Promise((onPassed, onFailed) => {
      setPassword("");
      setStep({ ways, onPassed, onFailed });
    });
  const action = useAction(async () => {
    try {
      await open(await enter(password, secondStep), password);
    } catch (error) {
      setStep(null);
      throw error;
    }
  });
  useEffect(() => {
    prepareStretch();
    loadVault().catch(() => {}); // Only an early start: opening reports a failure.
  }, []);
  if (step) return <SecondStep {...step} />;
  return (
    <AuthCard {...card}>
      <form class="stack" method="post" onSubmit={action.submit}>
        {closedBecause.value && !action.error && <Notice>{closedBecause.value}</Notice>}
        {children}
        <PasswordField value={password} onValue={setPassword} />
        {action.error && <Notice tone="error">{action.error}</Notice>}
        <Button type="submit" variant="primary" busy={action.busy}>
          {button}
        </Button>
      </form>
    </AuthCard>
  );
}

const forgot = <Link href="/reset">Use your recovery code</Link>;

export function Login() {
  const [username, setUsername] = useState(rememberedProfile()?.username ?? "");
  const mayRegister = config.value && !["invite", "closed"].includes(config.value.registration);
  function enter(password: string, secondStep: PassSecondStep) {
    const profile = rememberedProfile();
    return profile?.username === username.trim()
      ? unlock(http, profile, password, secondStep)
      : signIn(http, username.trim(), password, secondStep);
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
    <PasswordCard
      title="Welcome back"
      description="Your notes are opened on this device, never on the server."
      footer={footer}
      button="Sign in"
      enter={enter}
    >
      <UsernameField value={username} onValue={setUsername} />
    </PasswordCard>
  );
}

export function Unlock({ profile }: { profile: Remembered }) {
  const footer = (
    <p>
      {forgot} · <Link href="/login">Switch account</Link>
    </p>
  );
  return (
    <PasswordCard
      title="Your notes are locked"
      description={`Enter the password for ${profile.username}.`}
      footer={footer}
      button="Unlock"
      enter={(password, secondStep) => unlock(http, profile, password, secondStep)}
    >
      <HiddenUsername username={profile.username} />
    </PasswordCard>
  );
}
