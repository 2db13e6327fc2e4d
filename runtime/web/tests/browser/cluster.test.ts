// Two nodes with no balancer.
import assert from "node:assert/strict";
import { enter, framesShown, pageTests } from "../support/browser";
import { NativeViewer } from "../support/joints";
import { until } from "../support/sandbox";

const test = pageTests();
const NATS = process.env.BODYCAST_NATS_SERVER;

if (NATS) {
  test("when the page's own node is killed, it moves to the other and fetches avatars there", async (page, sandbox) => {
    const flags = ["--nats", await sandbox.startNats(NATS)];
    const own = await sandbox.serve(flags);
    const other = await sandbox.serve(flags);
    await until("the nodes have met", async () =>
      /^bodycast_cluster_nodes 2$/m.test(await (await fetch(own.metrics)).text()),
    );
    await enter(page, own.link, "Guest");
    await new NativeViewer(sandbox, other.link).sees("Guest", "from the other node");

    await own.kill();
    const fetched = page.waitForResponse(
      (response) => response.url().includes(`:${other.port}/r/lobby/avatars/`) && response.ok(),
    );
    sandbox.join(other.link, "Ann", "--motion", "simulated", "--loop");
    await fetched;
    assert.deepEqual(
      (await framesShown(page, 3))[2].people.map(({ name }) => name),
      ["Ann"],
    );
  });
}
