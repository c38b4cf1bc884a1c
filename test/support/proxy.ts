// A TCP proxy on loopback that breaks a connection at a chosen step. It knows no protocol: a step is
// one chunk of bytes, in either direction, on any of its connections.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const LOOPBACK = '127.0.0.1';

/** A proxy, at `port`, for the server at `serverPort`. */
export async function startProxy(serverPort) {
  const links = new Set();
  let fault;
  let isDown = false;

  function strike(link, { how, isLasting }) {
    isDown = isLasting;
    for (const one of isLasting ? links : [link]) {
      one.isBroken = true;
      // Unlike `destroy`, this first sends what has been forwarded.
      if (how === 'cut') for (const socket of one.sockets) socket.destroySoon();
    }
  }

  function relay(link, from, to, direction) {
    from.on('data', (chunk) => {
      if (link.isBroken) return;
      const counts = fault?.matches(chunk, direction) === true;
      const due = counts && fault.step-- === 0 ? fault : undefined;
      if (due?.when !== 'before' && !to.write(chunk)) {
        from.pause();
        to.once('drain', () => from.resume());
      }
      if (!due) return;
      fault = undefined;
      proxy.hasStruck = true;
      strike(link, due);
    });
    // A stalled connection does not even tell one end that the other has left.
    from.on('close', () => link.isBroken || to.destroySoon());
    from.on('error', () => undefined);
  }

  const server = createServer({ noDelay: true }, (client) => {
    if (isDown) return void client.destroy();
    const upstream = connect({ port: Number(serverPort), host: LOOPBACK, noDelay: true });
    const link = { sockets: [client, upstream], isBroken: false };
    links.add(link);
    relay(link, client, upstream, 'toServer');
    relay(link, upstream, client, 'toClient');
  });
  await once(server.listen(0, LOOPBACK), 'listening');

  function drop(link) {
    links.delete(link);
    for (const socket of link.sockets) socket.destroy();
  }

  const proxy = {
    port: server.address().port,
    /** Whether the last fault has happened. If not, the work had fewer steps. */
    hasStruck: false,

    /**
     * Sets one fault, at the `step`-th chunk from now, counting from 0.
     *
     * - `how`: `'cut'` closes both ends, and `'stall'` leaves them open and forwards nothing more.
     * - `when`: `'before'` or `'after'` that chunk is forwarded.
     * - `direction` (`'toServer'` or `'toClient'`) and `holding` (a text) count only such chunks.
     * - `isLasting` breaks every connection, and refuses new ones until `restore`.
     */
    breakAt(step, { how = 'cut', when = 'before', direction, holding, isLasting = false } = {}) {
      const matches = (chunk, way) =>
        way === (direction ?? way) && (holding === undefined || chunk.includes(holding));
      fault = { step, how, when, isLasting, matches };
      proxy.hasStruck = false;
    },

    /** Withdraws the fault, closes the connections that it broke, and accepts new ones. */
    restore() {
      fault = undefined;
      isDown = false;
      for (const link of links) if (link.isBroken) drop(link);
    },

    async close() {
      for (const link of links) drop(link);
      await once(server.close(), 'close');
    },
  };
  return proxy;
}
