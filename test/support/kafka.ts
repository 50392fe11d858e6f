/** A real Kafka broker, from Maven Central. */

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { existsSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { freePort } from '../../infra/embedded/processes.js';
import { folderWith } from './files.js';

const VERSION = '3.9.1';
const jars = join(homedir(), '.cache', 'wakeline', `kafka-${VERSION}`);

/** CI installs Maven and Java, so there their absence is a failure. */
export const lacksKafka = !process.env.CI && spawnSync('mvn', ['-v']).status !== 0;

const brokers = [];
afterAll(() => {
  for (const broker of brokers) broker.kill('SIGKILL');
});

function fetchJars() {
  const kafka = `<groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${VERSION}</version>`;
  const project = `<modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>broker</artifactId><version>1</version>`;
  const cwd = folderWith({
    'pom.xml': `<project>${project}<dependencies><dependency>${kafka}</dependency></dependencies></project>`,
  });
  execFileSync('mvn', ['-q', '-B', 'dependency:copy-dependencies', `-DoutputDirectory=${jars}.part`], { cwd });
  renameSync(`${jars}.part`, jars);
}

/** Returns its address. */
export async function startKafka() {
  if (!existsSync(jars)) fetchJars();
  const address = `127.0.0.1:${await freePort()}`;
  const controller = `127.0.0.1:${await freePort()}`;
  const cwd = folderWith({
    'broker.properties': `
      process.roles=broker,controller
      node.id=1
      controller.quorum.voters=1@${controller}
      listeners=PLAINTEXT://${address},CONTROLLER://${controller}
      controller.listener.names=CONTROLLER
      log.dirs=data
      num.partitions=2
      offsets.topic.replication.factor=1
      offsets.topic.num.partitions=1
      group.initial.rebalance.delay.ms=0`,
  });
  const java = ['-Xmx400m', '-XX:TieredStopAtLevel=1', '-cp', join(jars, '*')];
  execFileSync(
    'java',
    [...java, 'kafka.tools.StorageTool', 'format', '-t', 'd2FrZWxpbmUtdGVzdC0wMQ', '-c', 'broker.properties'],
    { cwd, stdio: 'pipe' },
  );
  brokers.push(spawn('java', [...java, 'kafka.Kafka', 'broker.properties'], { cwd, stdio: 'ignore' }));
  return address;
}
