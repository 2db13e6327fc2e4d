// The other side of bad-link.ts.
import { type Path, Relay } from "./relay";

const [link, port] = process.argv.slice(2);
const relay = new Relay();
process.on("message", ([up, down]: Path[]) => {
  relay.up.path = up;
  relay.down.path = down;
});
process.on("disconnect", () => process.exit());
await relay.open({ link, port: Number(port) });
process.send?.(relay.link);
