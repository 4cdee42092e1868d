import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../support/fixtures.js';
import { fetchJars, installClient } from '../support/install.js';
import { freePorts, startJava } from '../support/java.js';

// Elasticsearch 8 has no HTTP module on Maven Central.
const PRODUCTS = {
  opensearch: { version: '2.19.6', log4j: '2.25.4', client: '@opensearch-project/opensearch@3.9.0' },
  elasticsearch: { version: '7.17.29', log4j: '2.17.1', client: '@elastic/elasticsearch@8.19.1' },
};

/** The jars have no launcher that takes the HTTP module from the class path. */
const launcher = (product) => `
import java.util.*;
import org.${product}.common.settings.Settings;
import org.${product}.node.*;

public class Launcher extends Node {
  Launcher(Settings settings) {
    super(InternalSettingsPreparer.prepareEnvironment(settings, Map.of(), null, () -> "test"),
        List.of(org.${product}.transport.Netty4Plugin.class), true);
  }

  public static void main(String[] args) throws Exception {
    org.${product}.common.logging.LogConfigurator.configureWithoutConfig(Settings.EMPTY);
    var settings = Settings.builder();
    for (var arg : args) settings.put(arg.split("=")[0], arg.split("=")[1]);
    new Launcher(settings.build()).start();
    Thread.currentThread().join();
  }
}`;

/** A real node of 'opensearch' or 'elasticsearch' on loopback, with its maker's client installed. */
export async function startSearch(product) {
  const { version, log4j, client } = PRODUCTS[product];
  await installClient(product, client);
  const jars = await fetchJars(product, [
    `org.${product}:${product}:${version}`,
    `org.${product}.plugin:transport-netty4-client:${version}`,
    `org.apache.logging.log4j:log4j-core:${log4j}`,
  ]);
  const home = tempFolder();
  for (const name of ['config', 'modules', 'plugins']) mkdirSync(join(home, name));
  writeFileSync(join(home, 'Launcher.java'), launcher(product));
  const [port, transportPort] = await freePorts(2);
  const url = `http://127.0.0.1:${port}`;
  const settings = Object.entries({
    'path.home': home,
    'network.host': '127.0.0.1',
    'http.port': port,
    'transport.port': transportPort,
    'discovery.type': 'single-node',
    'cluster.routing.allocation.disk.threshold_enabled': false,
  }).map((entry) => entry.join('='));

  const call = async (method, path, body = undefined) => {
    const headers = { 'content-type': 'application/json' };
    const answer = await fetch(`${url}/${path}`, { method, headers, body: body && JSON.stringify(body) });
    if (!answer.ok) throw new Error(await answer.text());
    return answer.json();
  };
  const ready = () => call('GET', '_cluster/health?wait_for_status=yellow').then(Boolean, () => false);
  let server;
  const start = async () => {
    server = await startJava(['-Xmx384m', '-cp', join(jars, '*'), join(home, 'Launcher.java'), ...settings], ready);
  };
  await start();
  return {
    url,
    call,
    start,
    stop: () => server.stop(),
    /** The documents that match, with their `_id`. */
    async find(index, query = { match_all: {} }) {
      await call('POST', `${index}/_refresh`);
      const { hits } = await call('POST', `${index}/_search`, { query, size: 10_000 });
      return hits.hits.map(({ _id, _source }) => ({ _id, ..._source }));
    },
  };
}
