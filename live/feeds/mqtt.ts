/** MQTT, over TCP or over a WebSocket as Digitraffic has it. */

import mqtt, { type MqttClient } from 'mqtt';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { InputError } from '../../util/errors.js';
import type { Login } from '../host.js';
import type { Intake } from './intake.js';
import { CONNECT_MS, GOODBYE_MS, WebSocketConnection } from './web-socket-connection.js';

export interface Broker {
  url: string;
  topics: string[];
}

/** The broker's codes for a wrong login and for a lack of rights. */
const REFUSALS = [4, 5];

/** One connection, until it ends. While the intake is full it is not read. */
export async function followMqtt(
  { url, topics }: Broker,
  login: Login | undefined,
  intake: Intake,
  stop: AbortSignal,
): Promise<void> {
  let webSocket: WebSocketConnection | undefined;
  const client = mqtt.connect(url, {
    ...login,
    reconnectPeriod: 0,
    connectTimeout: CONNECT_MS,
    createWebsocket(address, protocols) {
      webSocket = new WebSocketConnection(address, protocols);
      return webSocket.socket;
    },
  });
  const decoder = new FeedDecoder(intake);
  client.handleMessage = ({ payload, topic }, done) => {
    decoder.pushMessage(String(payload), Date.now() / 1000, topic);
    if (intake.isFull) void intake.flush().then(() => done());
    else done();
  };
  let hangUp = (): void => {};
  try {
    await new Promise<void>((resolve, reject) => {
      hangUp = resolve;
      stop.addEventListener('abort', hangUp);
      // The library keeps a refused handshake to itself.
      client.on('close', () => (webSocket?.fault ? reject(webSocket.fault) : resolve()));
      client.on('error', (error) => {
        const isRefused = REFUSALS.includes((error as { code?: number }).code ?? 0);
        reject(
          isRefused
            ? new InputError(
                `${intake.name} refuses the login. Check WAKELINE_MQTT_USERNAME and WAKELINE_MQTT_PASSWORD.`,
              )
            : error,
        );
      });
      client.once('connect', () =>
        client.subscribe(topics, (error) => {
          if (!error) intake.say(`Connected to ${intake.name}.`);
          else
            reject(
              /subscribe error|invalid topic/i.test(error.message)
                ? new InputError(`${intake.name} refuses the topic. Check --topic.`)
                : error,
            );
        }),
      );
    });
  } finally {
    stop.removeEventListener('abort', hangUp);
    await disconnect(client);
    await webSocket?.close();
    client.stream.destroy();
    decoder.end();
  }
}

/** Tells the broker, so that it does not hold the connection until it times out. */
function disconnect(client: MqttClient): Promise<void> {
  return new Promise((resolve) => {
    const impatience = setTimeout(resolve, GOODBYE_MS);
    client.end(false, () => {
      clearTimeout(impatience);
      resolve();
    });
  });
}
