import { Http, type Transport } from "../api/http";
import type { Session } from "../api/schema";
import { loginEnvelopeKey, type MasterKey } from "../crypto/master-key";
import { keepTabKey, type Profile, rememberProfile } from "./remembered";

/** An unlocked account. */
export class Account {
  readonly http: Http;

  constructor(
    transport: Transport,
    readonly master: MasterKey,
    public profile: Profile,
  ) {
    this.http = new Http(transport, master.accountId);
  }

  static async start(transport: Transport, master: MasterKey, session: Session): Promise<Account> {
    const account = new Account(transport, master, session);
    await account.renew(session);
    return account;
  }

  get username(): string {
    return this.profile.username;
  }

  get role(): Profile["role"] {
    return this.profile.role;
  }

  /** Takes over what the server says of this login now. */
  async renew({ login_secret, ...profile }: Session): Promise<void> {
    this.profile = profile;
    rememberProfile(profile);
    keepTabKey(await this.master.envelope(await loginEnvelopeKey(login_secret)));
  }
}
