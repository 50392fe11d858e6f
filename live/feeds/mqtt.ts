/** MQTT, over TCP or over a WebSocket as Digitraffic has it. */

import mqtt, { type MqttClient } from 'mqtt';
import { FeedDecoder } from '../../sources/feed-decoder.js';
import { InputError } from '../../util/errors.js';
import type { Login } from '../host.js';
import type { Intake } from './intake.js';
import { CLOSE_MS, CONNECT_MS, WebSocketConnection } from './web-socket-connection.js';

export interface Broker {
  url: string;
  topics: string[];
}

/** The broker's codes for a wrong login and for a lack of rights. */
const REFUSALS = [4, 5];

/** Follows one connection until it ends. While the intake is full, the connection is not read. */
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
      // The MQTT library does not report a refused WebSocket handshake.
      client.on('close', () => (webSocket?.fault ? reject(webSocket.fault) : resolve()));
      client.on('error', (error) => {
        const isRefused = REFUSALS.includes((error as { code?: number }).code ?? 0);
        const advice = 'Check WAKELINE_MQTT_USERNAME and WAKELINE_MQTT_PASSWORD.';
        reject(isRefused ? new InputError(`${intake.name} refuses the login. ${advice}`) : error);
      });
      const onSubscribed = (error: Error | null): void => {
        if (!error) {
          intake.say(`Connected to ${intake.name}.`);
          return;
        }
        const isRefused = /subscribe error|invalid topic/i.test(error.message);
        reject(isRefused ? new InputError(`${intake.name} refuses the topic. Check --topic.`) : error);
      };
      client.once('connect', () => client.subscribe(topics, onSubscribed));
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
    const timeout = setTimeout(resolve, CLOSE_MS);
    client.end(false, () => {
      clearTimeout(timeout);
      resolve();
    });
  });
}
