/** Asking for the password again. Any request that is answered 428 comes here, and is then sent once more. */
import { signal } from "@preact/signals";

/** The password is null if a passkey gave the proof. */
export type Proof = { password: string | null };

export interface ProofRequest {
  reason: string;
  answer: Promise<Proof | null>;
  settle(proof: Proof | null): void;
}

export const proofRequest = signal<ProofRequest | null>(null);

/** Gives the proof once the server has accepted it, or null if the user declines. Callers share one dialog. */
export function askForProof(
  reason = "This is a sensitive change, so enter your password again.",
): Promise<Proof | null> {
  const pending = proofRequest.peek();
  if (pending) return pending.answer;
  const { promise: answer, resolve } = Promise.withResolvers<Proof | null>();
  const settle = (proof: Proof | null) => {
    if (proofRequest.peek()?.answer === answer) proofRequest.value = null;
    resolve(proof);
  };
  proofRequest.value = { reason, answer, settle };
  return answer;
}
