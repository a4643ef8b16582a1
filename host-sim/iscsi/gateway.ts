import { once } from "node:events";
import { type AddressInfo, BlockList, createServer, isIP, type Server } from "node:net";
import { InputError } from "../errors.js";
import type { Simulation } from "../simulation/simulation.js";
import { type BusTarget, scanBus, type Unit } from "./bus-target.js";
import type { ChapAccount } from "./chap.js";
import { Connection, type ConnectionHost } from "./connection.js";
import { Errands } from "./errands.js";
import { isRegistered } from "./holdings.js";
import type { Holder, HolderStore } from "./initiator-ids.js";
import { MAX_CONNECTIONS } from "./limits.js";
import { type Identity, LoginRefusal, LoginStatus } from "./login.js";
import { Nexus } from "./nexus.js";
import { type Preparation, Vigil } from "./vigil.js";

export interface GatewayOptions {
  readonly host: string;
  readonly port: number;
  readonly chap?: ChapAccount;
  /** Lets anyone who can reach an address other than loopback read and write the media. */
  readonly allowUnauthenticated?: boolean;
  /** For each target. Without it, who has which ID is forgotten when the gateway stops. */
  readonly holdersOf?: (id: number) => HolderStore;
  readonly readAhead?: Preparation;
  /** Takes a line for each login, and for each connection that is closed for a fault. */
  readonly note?: (line: string) => void;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

const LISTEN_ERRORS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use",
  EADDRNOTAVAIL: "this machine has no such address",
  EACCES: "permission denied",
};

/** The address to listen on. Throws unless it is loopback, or the user has said who may come. */
export function checkedAddress({ host, chap, allowUnauthenticated }: GatewayOptions): string {
  const address = host === "localhost" ? "127.0.0.1" : host;
  const family = isIP(address);
  if (!family) throw new InputError(`${JSON.stringify(host)} is not an IP address`);
  if (chap || allowUnauthenticated || LOOPBACK.check(address, family === 6 ? "ipv6" : "ipv4")) return address;
  throw new InputError(
    `on ${address} other machines could read and write the media; use CHAP (--chap-user), or --allow-unauthenticated`,
  );
}

/** An iSCSI target that is a host adapter on the simulated bus. */
export class Gateway implements ConnectionHost {
  readonly targets: readonly BusTarget[];
  readonly chap: ChapAccount | undefined;
  readonly vigil: Vigil;
  /** Settles once the gateway has stopped, and rejects if the simulation stopped it. */
  readonly stopped: Promise<void>;
  private readonly server: Server = createServer({ pauseOnConnect: true });
  private readonly connections = new Set<Connection>();
  private readonly errands: Errands;
  private readonly poweredOnAt = performance.now();
  private failure: unknown;

  constructor(
    private readonly simulation: Simulation,
    units: readonly Unit[],
    private readonly options: GatewayOptions,
  ) {
    this.chap = options.chap;
    this.vigil = new Vigil(options.readAhead);
    this.errands = new Errands(simulation);
    this.targets = scanBus(simulation, units, options.holdersOf);
    if (!this.targets.length) throw new InputError("no drive answers on the bus");
    this.stopped = new Promise((resolve, reject) => {
      this.server.on("close", () => (this.failure ? reject(this.failure) : resolve()));
    });
    this.server.maxConnections = MAX_CONNECTIONS;
    this.server.on("connection", (socket) => {
      const connection = new Connection(socket, this);
      this.connections.add(connection);
      socket.on("close", () => this.connections.delete(connection));
    });
  }

  async listen(): Promise<AddressInfo> {
    const { port } = this.options;
    const address = checkedAddress(this.options);
    try {
      await once(this.server.listen(port, address), "listening");
    } catch (error) {
      const { code = "", message } = error as NodeJS.ErrnoException;
      throw new InputError(`cannot listen on ${address} port ${port}: ${LISTEN_ERRORS[code] ?? message}`);
    }
    // Such as running out of file descriptors, which costs only the connection that was coming in.
    this.server.on("error", (error) => this.note(error.message));
    return this.server.address() as AddressInfo;
  }

  stop(): void {
    this.server.close();
    for (const connection of this.connections) connection.end();
  }

  attach(identity: Identity): Nexus {
    const { initiatorName, isid, targetName } = identity;
    const target = this.targets.find(({ name }) => name === targetName);
    if (!target) throw new LoginRefusal(LoginStatus.NotFound, `there is no target ${JSON.stringify(targetName)}`);
    // A new login with the same name and ISID replaces the old session, whose initiator has lost it.
    this.endSessionsOf(target, (holder) => holder?.initiatorName === initiatorName && holder.isid === isid);
    const seat = target.seats.take(identity, ({ id }) => isRegistered(this.simulation.host(id), target));
    if (!seat)
      throw new LoginRefusal(LoginStatus.OutOfResources, `${target.name} has no SCSI ID left for an initiator`);
    this.note(`${JSON.stringify(initiatorName)} is initiator ${seat.id} of ${target.name}`);
    return new Nexus(this.simulation, target, seat, this.errands, this.poweredOnAt);
  }

  endSessionsOf(target: BusTarget, matches: (holder?: Holder) => boolean = () => true): void {
    for (const connection of this.connections) {
      if (connection.nexus?.target === target && matches(connection.nexus.seat.holder)) connection.end();
    }
  }

  note(line: string): void {
    this.options.note?.(line.replace(/\p{Cc}/gu, "?"));
  }

  fail(error: unknown): void {
    this.failure ??= error;
    for (const connection of this.connections) connection.nexus = undefined;
    this.stop();
  }
}
