/**
 * The browser's part of WebAuthn. Credentials are copied field by field: `toJSON()` would add the
 * extension results, and PRF output among them is key material that the server must never see.
 */
import { fromBase64, toBase64 } from "../../crypto/bytes";

const FAILURES: Record<string, string> = {
  NotAllowedError: "No passkey was used: the request was cancelled or timed out, or the key does not fit.",
  InvalidStateError: "This passkey or security key has been added already.",
  SecurityError: "The browser allows no passkeys for this server at this address.",
  NotSupportedError: "This browser or key cannot make the kind of passkey that is needed.",
};

const encode = (buffer: ArrayBuffer) => toBase64(new Uint8Array(buffer));

const descriptors = (list: PublicKeyCredentialDescriptorJSON[] = []) =>
  list.map(({ id }) => ({ type: "public-key" as const, id: fromBase64(id) }));

async function ceremony<Response extends AuthenticatorResponse>(
  ask: () => Promise<Credential | null>,
  fields: (response: Response) => Record<string, string | null>,
) {
  if (!("PublicKeyCredential" in window)) throw new Error("This browser cannot use passkeys.");
  const credential = await ask().catch((error: Error) => {
    throw new Error(FAILURES[error.name] ?? `The passkey did not work. ${error.message}`);
  });
  if (!credential) throw new Error(FAILURES.NotAllowedError);
  const { id, rawId, type, response } = credential as PublicKeyCredential;
  return {
    id,
    rawId: encode(rawId),
    type,
    response: { clientDataJSON: encode(response.clientDataJSON), ...fields(response as Response) },
  };
}

export function createPasskey(options: PublicKeyCredentialCreationOptionsJSON) {
  const publicKey: PublicKeyCredentialCreationOptions = {
    rp: options.rp,
    user: { ...options.user, id: fromBase64(options.user.id) },
    challenge: fromBase64(options.challenge),
    pubKeyCredParams: options.pubKeyCredParams,
    timeout: options.timeout,
    excludeCredentials: descriptors(options.excludeCredentials),
    authenticatorSelection: options.authenticatorSelection,
    // A security key can give PRF output later only if it is asked now. This evaluates nothing.
    extensions: { prf: {} },
  };
  return ceremony<AuthenticatorAttestationResponse>(
    () => navigator.credentials.create({ publicKey }),
    ({ attestationObject }) => ({ attestationObject: encode(attestationObject) }),
  );
}

export function signWithPasskey(options: PublicKeyCredentialRequestOptionsJSON) {
  const publicKey: PublicKeyCredentialRequestOptions = {
    rpId: options.rpId,
    challenge: fromBase64(options.challenge),
    timeout: options.timeout,
    allowCredentials: descriptors(options.allowCredentials),
    userVerification: options.userVerification as UserVerificationRequirement,
  };
  return ceremony<AuthenticatorAssertionResponse>(
    () => navigator.credentials.get({ publicKey }),
    ({ authenticatorData, signature, userHandle }) => ({
      authenticatorData: encode(authenticatorData),
      signature: encode(signature),
      userHandle: userHandle && encode(userHandle),
    }),
  );
}
