import type { PasskeyEnvelope } from "../crypto/passkey";
import type { Http } from "./http";
import type {
  BackupCodes,
  Factors,
  LoginResult,
  NewPasskey,
  PasskeyAnswer,
  SecondFactorAnswer,
  Session,
  TotpConfirmation,
  TotpSetup,
} from "./schema";

export type SecondFactor = NonNullable<LoginResult["second_factors"]>[number];

const MFA = "/api/auth/mfa";

export const getLoginOptions = (http: Http) =>
  http.post<{ options: PublicKeyCredentialRequestOptionsJSON }>(`${MFA}/login-options`);
export const verifyLogin = (http: Http, body: SecondFactorAnswer) =>
  http.post<Session>(`${MFA}/login-verify`, body);
export const getFactors = (http: Http) => http.json<Factors>(`${MFA}/factors`);
export const removeFactor = (http: Http, id: string) =>
  http.json<void>(`${MFA}/factors/${encodeURIComponent(id)}`, { method: "DELETE" });
export const startTotp = (http: Http) => http.post<TotpSetup>(`${MFA}/totp`);
export const confirmTotp = (http: Http, body: TotpConfirmation) =>
  http.post<BackupCodes>(`${MFA}/totp/confirm`, body);
export const getPasskeyOptions = (http: Http) =>
  http.post<{ options: PublicKeyCredentialCreationOptionsJSON }>(`${MFA}/passkey-options`);
export const addPasskey = (http: Http, body: NewPasskey) => http.post<BackupCodes>(`${MFA}/passkeys`, body);
export const replaceBackupCodes = (http: Http) => http.post<BackupCodes>(`${MFA}/backup-codes`);

const UNLOCK = "/api/auth/passkey";

export const getUnlockOptions = async (http: Http) =>
  (await http.post<{ options: PublicKeyCredentialRequestOptionsJSON }>(`${UNLOCK}/options`)).options;
export const loginWithPasskey = (http: Http, body: PasskeyAnswer) =>
  http.post<Session>(`${UNLOCK}/login`, body);
export const proveWithPasskey = (http: Http, body: PasskeyAnswer) => http.post(`${UNLOCK}/prove`, body);
export const putPasskeyEnvelope = (http: Http, factorId: string, json: PasskeyEnvelope) =>
  http.json<void>(`${UNLOCK}/envelopes/${encodeURIComponent(factorId)}`, { method: "PUT", json });
