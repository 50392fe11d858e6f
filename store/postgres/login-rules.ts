/** libpq's `channel_binding` and `require_auth`, which keep the password from a server that may be an impostor. */

import { InputError } from '../../util/errors.js';

const METHODS = ['password', 'md5', 'scram-sha-256', 'none', 'gss', 'sspi', 'oauth'];
const BOUND_SCRAM = 'SCRAM-SHA-256-PLUS';

/** As the driver has parsed it. */
export interface ServerMessage {
  name: string;
  mechanisms?: string[];
}

/** Follows one login. */
export class LoginRules {
  private readonly mustBind: boolean;
  private readonly allowed: string[];
  private method = 'none';
  private hasServerProof = false;

  constructor(
    parameters: URLSearchParams,
    private readonly isEncrypted: boolean,
  ) {
    this.mustBind = parameters.get('channel_binding') === 'require';
    this.allowed = allowedMethods(parameters.get('require_auth'));
  }

  /** Why the login must not go on after this message, if it must not. */
  objectionTo({ name, mechanisms = [] }: ServerMessage): string | undefined {
    switch (name) {
      case 'authenticationCleartextPassword':
        return this.objectionToMethod('password', false);
      case 'authenticationMD5Password':
        return this.objectionToMethod('md5', false);
      case 'authenticationSASL':
        return this.objectionToMethod('scram-sha-256', this.isEncrypted && mechanisms.includes(BOUND_SCRAM));
      case 'authenticationSASLFinal':
        // The driver checks the proof, and fails the login if it is wrong.
        this.hasServerProof = true;
        return undefined;
      case 'authenticationOk':
      case 'readyForQuery':
        if (this.method === 'none') return this.objectionToMethod('none', false);
        if (this.method !== 'scram-sha-256' || this.hasServerProof) return undefined;
        return 'the server ended the login without proving that it knows the password';
      default:
        return undefined;
    }
  }

  private objectionToMethod(method: string, canBind: boolean): string | undefined {
    this.method = method;
    const login = `the server's way of logging in is "${method}"`;
    if (this.mustBind && !canBind)
      return `channel binding is required, which takes TLS and ${BOUND_SCRAM}, but ${login}, without binding`;
    return this.allowed.includes(method) ? undefined : `${login}, which require_auth does not allow`;
  }
}

/** The list names either the methods that are allowed, or, each after a `!`, those that are not. */
function allowedMethods(list: string | null): string[] {
  if (!list) return METHODS;
  const entries = list.split(',');
  const isNegated = entries.every((entry) => entry.startsWith('!'));
  const named = isNegated ? entries.map((entry) => entry.slice(1)) : entries;
  if (!named.every((method) => METHODS.includes(method)))
    throw new InputError(`require_auth must list some of ${METHODS.join(', ')}, either all or none after a "!"`);
  return METHODS.filter((method) => named.includes(method) !== isNegated);
}
