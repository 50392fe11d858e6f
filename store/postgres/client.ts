import pg from 'pg';
import { LoginRules, type ServerMessage } from './login-rules.js';
import { TLS_PARAMETERS, tlsOptions } from './tls.js';

export const CONNECT_MS = 15_000;

export function splitAddress(address: string): { base: string; parameters: URLSearchParams } {
  const [base, query] = address.split(/\?(.*)/s);
  return { base, parameters: new URLSearchParams(query) };
}

/** The driver's client, held to the security parameters of an address that `asPsqlWould` has completed. */
export class PostgresClient extends pg.Client {
  constructor(config: pg.ClientConfig = {}) {
    const { base, parameters } = splitAddress(config.connectionString ?? '');
    const ssl = tlsOptions(parameters);
    const rules = new LoginRules(parameters, ssl !== false);
    const enableChannelBinding = ssl !== false && parameters.get('channel_binding') !== 'disable';
    // The driver's own reading of them would take the place of `ssl`.
    for (const name of TLS_PARAMETERS) parameters.delete(name);
    super({ ...config, connectionString: `${base}?${parameters}`, ssl, enableChannelBinding });
    // A connection that the server drops fails its next query; without a listener it would end the process instead.
    this.on('error', () => {});
    this.enforce(rules);
  }

  /** The driver announces each message before it answers, so a connection that is cut then has sent no password. */
  private enforce(rules: LoginRules): void {
    const { connection } = this;
    const check = (message: ServerMessage): void => {
      const objection = rules.objectionTo(message);
      if (objection || message.name === 'readyForQuery') connection.off('message', check);
      if (!objection) return;
      connection.stream.destroy();
      // The server's welcome may have come in the same packet.
      connection.removeAllListeners('readyForQuery');
      connection.emit('error', new Error(objection));
    };
    connection.on('message', check);
  }
}
