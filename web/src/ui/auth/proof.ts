/** Asking for the password again. Any request that is answered 428 comes here, and is then sent once more. */
import { signal } from "@preact/signals";

export interface ProofRequest {
  reason: string;
  answer: Promise<string | null>;
  settle(password: string | null): void;
}

export const proofRequest = signal<ProofRequest | null>(null);

/** Gives the password once the server has accepted it, or null if the user declines. Callers share one dialog. */
export function askForProof(
  reason = "This is a sensitive change, so enter your password again.",
): Promise<string | null> {
  const pending = proofRequest.peek();
  if (pending) return pending.answer;
  const { promise: answer, resolve } = Promise.withResolvers<string | null>();
  const settle = (password: string | null) => {
    if (proofRequest.peek()?.answer === answer) proofRequest.value = null;
    resolve(password);
  };
  proofRequest.value = { reason, answer, settle };
  return answer;
}
