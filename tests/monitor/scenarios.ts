// For each rule, ways to break it. `wrong` is false for the same scenario done properly, which must be clean.
import { ACK, ATN, BSY, CD, DBP, DBP1, IO, MSG, REQ, RST, SEL } from "../../host-sim/bus/lines.js";
import { BAD, Bench, DATA, I, LIMITS, lq, RAISE, sealed, T, withParity } from "./bench.js";

/** Name, scenario, and what it is to find if that is not just the rule as a breach. */
export type Scenario = [string, (wrong: boolean) => Bench, string[]?];

const bus = () => new Bench();
const shorter = (limit, scenario) => (wrong) => scenario(new Bench(wrong ? { [limit]: LIMITS[limit] - 1 } : {}));
const plain = (b) => b.identify().command().complete();
const dataIn = (b = bus()) => b.select().command().enter("DATA-IN");
const dataOut = (b = bus()) => b.select().command().enter("DATA-OUT");
const sdtr = (factor, offset = 8) => [1, 3, 1, factor, offset];
const wdtr = (width) => [1, 2, 3, width];
const ppr = (factor, options, offset = 8, width = 1) => [1, 6, 4, factor, 0, offset, width, options];
const answering =
  (offer, right, bad): Scenario[1] =>
  (wrong) =>
    bus()
      .identify(...offer)
      .phase("MSG-IN", ...(wrong ? bad : right));

const ST = {
  "Fast-5": { factor: 0x32, period: 200, pulse: 80, setup: 23, hold: 53 },
  "Fast-10": { factor: 0x19, period: 100, pulse: 30, setup: 23, hold: 33 },
  "Fast-10 at its slowest": { factor: 0x31, period: 196, pulse: 30, setup: 23, hold: 33 },
  "Fast-20": { factor: 0x0c, period: 50, pulse: 15, setup: 11.5, hold: 16.5 },
  "Fast-40 at 30.3 ns": { factor: 0x0b, period: 30.3, pulse: 8, setup: 9.25, hold: 9.25 },
  "Fast-40": { factor: 0x0a, period: 25, pulse: 8, setup: 9.25, hold: 9.25 },
};
const DT = {
  "DT Fast-10": {
    factor: 0x19,
    period: 100,
    pulse: 92,
    setup: 38.4,
    hold: 38.4,
    flagSetup: 48.4,
    flagHold: 38.4,
    flagPulse: 97.5,
    attention: 48.4,
  },
  "DT Fast-20": {
    factor: 0x0c,
    period: 50,
    pulse: 46,
    setup: 19.2,
    hold: 19.2,
    flagSetup: 29.2,
    flagHold: 19.2,
    flagPulse: 54,
    attention: 29.2,
  },
  "DT Fast-40": {
    factor: 0x0a,
    period: 25,
    pulse: 23,
    setup: 9.6,
    hold: 9.6,
    flagSetup: 19.6,
    flagHold: 9.6,
    flagPulse: 35.5,
    attention: 19.6,
  },
  "DT Fast-80": {
    factor: 0x09,
    period: 12.5,
    pulse: 11.5,
    setup: 4.8,
    hold: 4.8,
    flagSetup: 14.8,
    flagHold: 4.8,
    flagPulse: 24,
    attention: 14.8,
  },
};
const [FAST_10, FAST_80] = [ST["Fast-10"], DT["DT Fast-80"]];
const NUDGE = 0.1;
const GROUP = sealed([1, 2, 3, 4, 5, 6, 7, 8]);

const inSt = (band, phase = "DATA-IN", offset = 8) =>
  bus()
    .agree(...sdtr(band.factor, offset))
    .command()
    .enter(phase);
const inDt = (band, phase = "DT-IN") =>
  bus()
    .agree(...ppr(band.factor, 2))
    .command()
    .enter(phase);
const group = (b, band, words = GROUP, more = {}) => b.clock(words, { ...band, flagFrom: 4, flagGap: 100, ...more });

/** For each band and each sender: `change` gives the figures of its line, with `by` taken off the one under test. */
function inEveryBand(change): Scenario[] {
  return Object.entries({ ...ST, ...DT }).flatMap(([name, band]) =>
    ["req", "ack"].map((line): Scenario => [
      `${line.toUpperCase()} at ${name}`,
      (wrong) => {
        const dt = name in DT;
        const figures = { lag: 20, [line]: change(band, wrong ? NUDGE : 0, dt) };
        const way = line === "req" ? "IN" : "OUT";
        return dt
          ? group(inDt(band, `DT-${way}`), band, GROUP, figures)
          : inSt(band, `DATA-${way}`).clock([1, 2, 3], { ...band, ...figures });
      },
    ]),
  );
}

const inDtBands = (scenario): Scenario[] =>
  Object.entries(DT).map(([name, band]) => [name, (wrong) => scenario(band, wrong ? NUDGE : 0)]);

const COMMAND_UNIT = Array(20).fill(0);
const inUnits = (options = 3) =>
  bus()
    .agree(...ppr(9, options))
    .leave()
    .select();
const send = (b, phase, ...units) => units.reduce((_, unit) => b.clock(unit, FAST_80), b.enter(phase));
const commanded = (options = 3) => send(inUnits(options), "DT-OUT", lq(1, 20), sealed(COMMAND_UNIT));
const statusUnit = (flags, status, sense, failures = 0) => [
  0,
  0,
  flags,
  status,
  0,
  0,
  0,
  sense,
  0,
  0,
  0,
  failures,
  ...Array(sense + failures).fill(0),
];
const status = (b, bytes) => send(b, "DT-IN", lq(8, bytes.length), sealed(bytes));
const CHECK = statusUnit(2, 2, 18);

const SCAM = BSY | SEL | IO;
function inScam(held = 1e6) {
  const b = bus()
    .call(MSG)
    .wait(held)
    .off(I, MSG)
    .drive(I, SCAM | CD | 0xc0)
    .drive(T, BSY | IO | 0xc0);
  return b.off(I, 0x40).off(T, 0x40).on(T, SEL).wait(100);
}

export const SCENARIOS: Record<string, Scenario[]> = {
  contention: [
    [
      "the target drives data in COMMAND",
      (wrong) =>
        bus()
          .select()
          .enter("COMMAND")
          .on(T, wrong ? 1 : 0),
    ],
    [
      "the initiator drives data in mid-phase",
      (wrong) =>
        dataIn()
          .handshake(1)
          .handshake(2)
          .on(I, wrong ? 0x80 : 0),
    ],
    [
      "a second initiator raises ATN",
      (wrong) =>
        dataIn()
          .handshake(1)
          .on(wrong ? 6 : I, ATN),
    ],
    ["the target drives a free bus", (wrong) => bus().on(T, wrong ? 1 : 0)],
    [
      "REQ before SEL has gone",
      (wrong) =>
        bus()
          .call()
          .wait(400)
          .on(T, BSY | MSG | CD | (wrong ? REQ : 0)),
    ],
    ["the initiator drives P_CRCA", (wrong) => inDt(FAST_80, "DT-OUT").on(wrong ? I : T, DBP)],
    ["a target asserts C/D in SCAM", (wrong) => inScam().on(T, wrong ? CD : 0)],
    [
      "a reselected initiator keeps BSY",
      (wrong) =>
        bus()
          .call(withParity(0x81) | IO, T)
          .wait(400)
          .on(I, BSY)
          .on(T, BSY)
          .wait(90)
          .off(T, SEL)
          .wait(wrong ? 1201 : 1200)
          .off(I, BSY),
    ],
  ],
  "bus-clear": [
    [
      "data outlasts BSY",
      (wrong) =>
        bus()
          .select()
          .command()
          .phase("STATUS", 0)
          .phase("MSG-IN", 0)
          .off(T, BSY)
          .wait(wrong ? 1201 : 1200)
          .drive(T, 0),
    ],
  ],
  "bus-free-delay": [
    ["after a connection", shorter("free", (b) => plain(plain(b)))],
    ["after a reset", shorter("free", (b) => plain(b.reset()))],
  ],
  "bus-set-delay": [
    [
      "a late contender",
      (wrong) =>
        bus()
          .drive(I, BSY | 0x80)
          .wait(wrong ? 1601 : 1600)
          .drive(T, BSY | 1),
    ],
  ],
  "arbitration-id": [
    ["two IDs", (wrong) => bus().drive(T, BSY | (wrong ? 3 : 2))],
    ["another's ID", (wrong) => bus().drive(6, BSY | (wrong ? 0x80 : 0x40))],
  ],
  "arbitration-delay": [
    ["with an ID", shorter("arbitration", plain)],
    [
      "without one",
      (wrong) =>
        bus()
          .drive(T, BSY)
          .wait(wrong ? 7199 : 7200)
          .on(T, SEL),
    ],
  ],
  "arbitration-priority": [
    [7, 6],
    [0, 15],
    [15, 8],
  ].map(([high, low]) => [
    `${low} against ${high}`,
    (wrong) =>
      bus()
        .drive(T, BSY | (1 << low))
        .drive(high, BSY | (1 << high))
        .wait(2400)
        .on(wrong ? T : high, SEL),
  ]),
  "arbitration-release": [
    [
      "a slow loser",
      (wrong) =>
        bus()
          .drive(T, BSY | 1)
          .drive(I, BSY | 0x80)
          .wait(2400)
          .on(I, SEL)
          .wait(wrong ? 801 : 800)
          .drive(T, 0),
    ],
  ],
  "arbitration-settle": [["a hasty winner", shorter("won", plain)]],
  "arbitration-skipped": [
    [
      "a SCSI-1 host",
      (wrong) => (wrong ? bus().drive(I, withParity(0x81)).wait(90).on(I, SEL) : bus().call()),
      ["*arbitration-skipped"],
    ],
    [
      "a target",
      (wrong) => (wrong ? bus().drive(T, SEL | IO | withParity(0x81)) : bus().reselect()),
      ["arbitration-skipped", "selection-deskew"],
    ],
  ],
  "disconnection-delay": [
    [
      "back too soon",
      (wrong) =>
        bus()
          .identify()
          .command(0, 0, 0, 0, 0, RAISE)
          .phase("MSG-OUT", 4)
          .phase("MSG-IN", 4)
          .leave()
          .wait(wrong ? 198_799 : 198_800)
          .reselect(),
    ],
  ],

  "selection-deskew": [
    ["selection", shorter("deskew", plain)],
    ["reselection", shorter("deskew", (b) => b.reselect())],
  ],
  "selection-ids": [
    ["three IDs", (wrong) => bus().call(withParity(wrong ? 0x83 : 0x81)), ["*selection-ids"]],
    [
      "no initiator ID",
      (wrong) =>
        bus()
          .call(withParity(wrong ? 0x01 : 0x81))
          .answer(),
      ["*selection-ids"],
    ],
    ["a reselection without the target's", (wrong) => bus().call(withParity(wrong ? 0xc0 : 0x81) | IO, T)],
  ],
  "selection-settle": [
    ["a target", shorter("answer", plain)],
    ["an initiator", shorter("answer", (b) => b.reselect())],
  ],
  "selection-answer": [
    [
      "to three IDs",
      (wrong) =>
        bus()
          .call(withParity(wrong ? 0x83 : 0x81))
          .answer(),
      ["*selection-ids", "selection-answer"],
    ],
    [
      "by the wrong initiator",
      (wrong) =>
        bus()
          .call(withParity(0x81) | IO, T)
          .wait(400)
          .on(wrong ? 6 : I, BSY),
    ],
  ],
  "selection-abort": [
    [
      "after the time-out",
      (wrong) =>
        bus()
          .call()
          .wait(250e6)
          .drive(I, SEL)
          .wait(wrong ? 200_001 : 200_000)
          .on(T, BSY),
    ],
  ],
  "selection-release": [
    ["selection", shorter("release", plain), ["*selection-release"]],
    ["reselection", shorter("release", (b) => b.reselect())],
    [
      "reselection without BSY",
      (wrong) =>
        bus()
          .call(withParity(0x81) | IO, T)
          .wait(400)
          .on(I, BSY)
          .on(T, wrong ? 0 : BSY)
          .wait(90)
          .off(T, SEL),
    ],
  ],
  "selection-timeout": [
    [
      "a target gives up early",
      (wrong) =>
        bus()
          .call(withParity(0x81) | IO, T)
          .wait(wrong ? 250e6 - 1 : 250e6)
          .drive(T, SEL | IO),
    ],
    [
      "a pulse, answered later",
      (wrong) =>
        (wrong ? bus().call().wait(300).drive(I, 0).wait(5000).on(T, BSY) : bus().select()).command().complete(),
      ["*selection-timeout"],
    ],
  ],
  "selection-withdrawal": [
    [
      "SEL goes early",
      (wrong) =>
        bus()
          .call()
          .wait(250e6)
          .drive(I, SEL)
          .wait(wrong ? 200_089 : 200_090)
          .drive(I, 0),
    ],
  ],

  "reset-in-use": [
    ["in mid-phase", (wrong) => plain((wrong ? dataIn().handshake(1).on(T, REQ) : bus()).reset()), ["*reset-in-use"]],
    ["by the target", (wrong) => bus().on(wrong ? T : I, RST)],
  ],
  "reset-hold": [["a short RST", shorter("reset", (b) => b.reset()), ["*reset-hold"]]],
  "reset-clear": [
    [
      "a slow target",
      (wrong) => (wrong ? bus().select().drive(I, RST).wait(801).drive(T, 0) : bus().reset()),
      ["*reset-in-use", "reset-clear"],
    ],
    [
      "a line asserted late",
      (wrong) =>
        bus()
          .drive(I, RST)
          .wait(wrong ? 801 : 800)
          .on(T, BSY)
          .off(T, BSY),
    ],
    [
      "a line asserted in time, and kept",
      (wrong) =>
        bus()
          .drive(I, RST)
          .wait(100)
          .on(T, BSY)
          .wait(wrong ? 701 : 700)
          .off(T, BSY),
    ],
  ],

  "bus-settle": [["REQ too soon", shorter("settle", plain)]],
  "phase-hold": [
    [
      "ACK is still true",
      (wrong) =>
        dataIn()
          .put(T, DATA, withParity(1))
          .wait(55)
          .on(T, REQ)
          .on(I, ACK)
          .off(T, REQ)
          .off(I, wrong ? 0 : ACK)
          .enter("STATUS"),
    ],
    [
      "BUS FREE on REQ",
      (wrong) =>
        bus()
          .identify(6)
          .on(T, wrong ? REQ : 0)
          .leave(),
    ],
  ],
  "data-release": [
    [
      "the initiator",
      (wrong) =>
        bus()
          .select()
          .command()
          .on(I, 1)
          .on(T, IO)
          .wait(wrong ? 401 : 400)
          .off(I, 1),
    ],
    [
      "the target",
      (wrong) =>
        dataIn()
          .handshake(1)
          .off(T, IO)
          .wait(wrong ? 46 : 45)
          .off(T, DATA),
    ],
  ],
  turnaround: [["data too soon", shorter("turnaround", plain)]],
  parity: [
    [
      "from the target",
      (wrong) =>
        dataIn()
          .handshake(1)
          .handshake(2)
          .handshake(wrong ? BAD : 0),
    ],
    [
      "from the initiator",
      (wrong) =>
        dataOut()
          .handshake(1)
          .handshake(wrong ? BAD : 0),
      ["*parity"],
    ],
    ["in selection", (wrong) => bus().call(withParity(0x81 | (wrong ? BAD : 0))), ["*parity"]],
    ["on DB15-8 in reselection", (wrong) => bus().call((withParity(0x0201, true) ^ (wrong ? DBP1 : 0)) | IO, T)],
    [
      "on DB15-8",
      (wrong) =>
        bus()
          .agree(...wdtr(1))
          .command()
          .enter("DATA-IN")
          .handshake(0x0300, { wide: !wrong }),
    ],
    ["synchronous", (wrong) => inSt(FAST_10).clock([1, wrong ? BAD : 0], FAST_10)],
  ],
  width: [
    ["never agreed", (wrong) => dataIn().handshake(wrong ? 0x0101 : 1)],
    [
      "forgotten at a reset",
      (wrong) =>
        dataIn(
          ((b) => (wrong ? b.reset() : b))(
            bus()
              .agree(...wdtr(1))
              .command()
              .complete(),
          ),
        ).handshake(0x0101, { wide: true }),
    ],
    [
      "forgotten at BUS DEVICE RESET",
      (wrong) =>
        dataIn(
          bus()
            .agree(...wdtr(1))
            .command()
            .complete()
            .identify(wrong ? 0x0c : 0x06)
            .leave(),
        ).handshake(0x0101, { wide: true }),
    ],
    [
      "rejected",
      (wrong) =>
        bus()
          .identify(...wdtr(1))
          .phase("MSG-IN", 1, 2, 3, 1 | RAISE)
          .phase("MSG-OUT", wrong ? 7 : 8)
          .command()
          .enter("DATA-IN")
          .handshake(0x0101, { wide: true }),
    ],
  ],
  interlock: [
    [
      "REQ goes before ACK",
      (wrong) =>
        dataOut()
          .handshake(1)
          .put(I, DATA, withParity(1))
          .on(T, REQ)
          .wait(55)
          .on(I, wrong ? 0 : ACK)
          .off(T, REQ),
    ],
    [
      "ACK goes before REQ",
      (wrong) =>
        dataOut()
          .put(I, DATA, withParity(1))
          .on(T, REQ)
          .wait(55)
          .on(I, ACK)
          .off(T, wrong ? 0 : REQ)
          .off(I, ACK),
    ],
    ["ACK before any REQ", (wrong) => dataIn().on(I, wrong ? ACK : 0)],
    [
      "synchronous pulses after WDTR has ended the agreement",
      (wrong) =>
        bus()
          .agree(...sdtr(0x32))
          .command()
          .complete()
          .agree(...(wrong ? wdtr(0) : sdtr(0x32)))
          .command()
          .enter("DATA-IN")
          .clock([1, 2], { period: 400, pulse: 80, setup: 55, hold: 200, lag: 100 }),
    ],
  ],
  "async-setup": [
    [
      "inbound",
      (wrong) =>
        dataIn()
          .handshake(1)
          .put(T, DATA, withParity(2))
          .wait(wrong ? 54 : 55)
          .on(T, REQ),
    ],
    ["outbound", shorter("setup", (b) => b.select().command())],
  ],
  "async-hold": [
    [
      "inbound",
      (wrong) =>
        dataIn()
          .handshake(1)
          .on(T, REQ)
          .on(I, wrong ? 0 : ACK)
          .off(T, 1),
    ],
    [
      "outbound",
      (wrong) =>
        dataOut()
          .on(T, REQ)
          .on(I, 1)
          .wait(55)
          .on(I, ACK)
          .off(T, wrong ? 0 : REQ)
          .off(I, 1),
    ],
  ],
  stall: [
    [
      "a late ACK",
      (wrong) =>
        dataIn()
          .handshake(1)
          .on(T, REQ)
          .wait(wrong ? 1e6 + 1 : 1e6)
          .on(I, ACK),
      ["*stall"],
    ],
    [
      "a target that keeps REQ",
      (wrong) =>
        dataIn()
          .handshake(1)
          .on(T, REQ)
          .on(I, ACK)
          .wait(wrong ? 1e6 + 1 : 1e6)
          .off(T, REQ),
    ],
    [
      "a host that the target drops",
      (wrong) => (wrong ? dataIn().handshake(1).on(T, REQ).wait(1e9).leave() : dataIn().wait(1e9)),
      ["*stall"],
    ],
    ["synchronous", (wrong) => inSt(FAST_10).clock([1], { ...FAST_10, lag: wrong ? 1e6 + 1 : 1e6 }), ["*stall"]],
  ],

  "req-ack-count": [
    [
      "a REQ is left over",
      (wrong) =>
        inSt(FAST_10, "DATA-OUT")
          .clock([1], FAST_10)
          .on(T, wrong ? REQ : 0)
          .wait(30)
          .off(T, REQ)
          .enter("STATUS"),
    ],
    [
      "an ACK too many",
      (wrong) =>
        inSt(FAST_10)
          .clock([1], FAST_10)
          .on(I, wrong ? ACK : 0),
    ],
  ],
  offset: [
    ["ST", (wrong) => inSt(FAST_10, "DATA-IN", 3).clock([1, 2, 3, 4, 5], { ...FAST_10, lag: wrong ? 301 : 299 })],
    ["DT", (wrong) => inDt(FAST_80).clock(Array(12).fill(1), { ...FAST_80, lag: wrong ? 101 : 99 })],
  ],
  "sync-period": inEveryBand((band, by) => ({ period: band.period - by })),
  "sync-assertion": inEveryBand((band, by) => ({ pulse: band.pulse - by })),
  "sync-negation": inEveryBand((band, by, dt) => ({ pulse: band.period * (dt ? 2 : 1) - band.pulse + by })),
  "sync-setup": inEveryBand((band, by) => ({ setup: band.setup - by })),
  "sync-hold": inEveryBand((band, by) => ({ hold: band.hold - by })),
  burst: [
    ["too fast", (wrong) => burst(inSt(FAST_10), wrong ? 899 : 900)],
    ["outside a data phase", (wrong) => burst(wrong ? bus().select().enter("COMMAND") : dataOut(), 1000)],
  ],

  "phase-order": [
    ["data before a command", (wrong) => (wrong ? bus().identify() : bus().identify().command()).phase("DATA-IN", 1)],
    ["status before a command", (wrong) => (wrong ? bus().select() : bus().select().command()).phase("STATUS", 0)],
    [
      "data after status",
      (wrong) =>
        bus()
          .select()
          .command()
          .phase(wrong ? "STATUS" : "DATA-OUT", 0)
          .phase("DATA-IN", 1),
    ],
    [
      "two status bytes",
      (wrong) =>
        bus()
          .select()
          .command()
          .phase("STATUS", ...(wrong ? [0, 0] : [0])),
    ],
    [
      "a second command",
      (wrong) =>
        bus()
          .select()
          .command()
          .phase("MSG-IN", wrong ? 2 : 3)
          .command(),
    ],
    [
      "a command after COMMAND COMPLETE",
      (wrong) =>
        bus()
          .select()
          .command()
          .phase("STATUS", 0x10)
          .phase("MSG-IN", wrong ? 0 : 0x0a)
          .command(),
    ],
    [
      "a command after ABORT",
      (wrong) =>
        bus()
          .identify(wrong ? 6 : 8)
          .command(),
    ],
    [
      "reselection without IDENTIFY",
      (wrong) => (wrong ? bus().reselect() : bus().reselect().phase("MSG-IN", 0x80)).phase("DATA-IN", 1),
    ],
  ],
  "unexpected-bus-free": [
    [
      "after a good command",
      (wrong) =>
        bus()
          .identify()
          .command()
          .phase("MSG-IN", wrong ? 2 : 4)
          .leave(),
    ],
    ["straight after selection", (wrong) => (wrong ? bus().select() : bus().identify(6)).leave()],
  ],
  "command-length": [
    [
      "too few",
      (wrong) =>
        bus()
          .select()
          .command(0x28, ...Array(wrong ? 5 : 9).fill(0))
          .complete(),
    ],
    [
      "too many",
      (wrong) =>
        bus()
          .select()
          .command(wrong ? 0x00 : 0xc0, ...Array(9).fill(0))
          .complete(),
    ],
  ],
  "attention-response": [
    ["at selection", (wrong) => bus().select(wrong).enter("COMMAND").handshake(0)],
    [
      "after data",
      (wrong) =>
        dataIn()
          .handshake(wrong ? RAISE : 0)
          .handshake(1)
          .enter("STATUS")
          .handshake(0),
    ],
    [
      "between two messages",
      (wrong) =>
        bus()
          .identify()
          .command()
          .phase("MSG-IN", wrong ? 2 | RAISE : 2, 4),
    ],
    [
      "after COMMAND COMPLETE",
      (wrong) =>
        bus()
          .select()
          .command()
          .phase("STATUS", 0)
          .phase("MSG-IN", wrong ? RAISE : 0)
          .leave(),
    ],
    ["MSG-OUT unasked", (wrong) => bus().select(!wrong).phase("MSG-OUT", 0x80)],
    [
      "between two units",
      (wrong) =>
        send(
          commanded()
            .wait(100)
            .on(I, wrong ? ATN : 0),
          "DT-IN",
          lq(8, 0),
          lq(8, 0),
        ),
    ],
  ],
  "attention-setup": [
    ["asynchronous", shorter("attentionOn", (b) => dataIn(b).handshake(RAISE).phase("MSG-OUT", 8))],
    ...inDtBands((band, by) => {
      const b = group(inDt(band), band).wait(100).on(T, DBP).wait(100).on(T, REQ).on(I, ACK).wait(200).off(T, REQ);
      // An empty data group, whose pCRC is all zeros.
      return b
        .on(I, ATN)
        .wait(band.attention - by)
        .off(I, ACK)
        .wait(100)
        .phase("MSG-OUT", 8);
    }),
  ],
  "attention-release": [
    ["too close to ACK", shorter("attentionOff", plain)],
    [
      "during ACK",
      (wrong) =>
        bus()
          .select(true)
          .enter("MSG-OUT")
          .on(T, REQ)
          .on(I, 0x80)
          .wait(55)
          .on(I, ACK)
          .off(I, wrong ? ATN : 0),
    ],
  ],
  "message-format": [
    [
      "from the initiator",
      (wrong) =>
        bus()
          .identify(0x20, ...(wrong ? [] : [1]))
          .enter("COMMAND"),
      ["*message-format"],
    ],
    [
      "from the target",
      (wrong) =>
        bus()
          .reselect()
          .phase("MSG-IN", 0x80, 0x20, ...(wrong ? [] : [1]))
          .enter("STATUS"),
    ],
  ],
  "message-order": [
    [
      "COMMAND COMPLETE without status",
      (wrong) =>
        bus()
          .identify()
          .command()
          .phase("MSG-IN", wrong ? 0 : 4),
    ],
    [
      "DISCONNECT without leave",
      (wrong) =>
        bus()
          .select(true)
          .phase("MSG-OUT", wrong ? 0x80 : 0xc0)
          .command()
          .phase("MSG-IN", 4),
    ],
    [
      "a message after DISCONNECT",
      (wrong) =>
        bus()
          .identify()
          .command()
          .phase("MSG-IN", ...(wrong ? [4, 2] : [2, 4])),
    ],
    [
      "a tag before IDENTIFY",
      (wrong) =>
        bus()
          .reselect()
          .phase("MSG-IN", ...(wrong ? [] : [0x80]), 0x20, 1),
    ],
    [
      "MESSAGE REJECT out of the blue",
      (wrong) => (wrong ? bus().select().command() : bus().identify(0x1f)).phase("MSG-IN", 7),
    ],
  ],
  "message-retry": [
    ["without a parity error", (wrong) => (wrong ? bus().identify().handshake(0xc0) : bus().identify())],
    [
      "another message",
      (wrong) =>
        bus()
          .identify()
          .command()
          .phase("MSG-IN", 2 | RAISE)
          .phase("MSG-OUT", 9)
          .phase("MSG-IN", wrong ? 4 : 2),
    ],
  ],
  "wide-residue": [
    [
      "on a narrow bus",
      (wrong) =>
        bus()
          .agree(...wdtr(wrong ? 0 : 1))
          .command()
          .enter("DATA-IN")
          .handshake(1, { wide: !wrong })
          .phase("MSG-IN", 0x23, 1),
    ],
    ["two bytes", (wrong) => wideByte().phase("MSG-IN", 0x23, wrong ? 2 : 1)],
    ["not first", (wrong) => wideByte().phase("MSG-IN", ...(wrong ? [2, 0x23, 1] : [0x23, 1, 2]))],
  ],

  "negotiation-answer": [
    [
      "none",
      (wrong) =>
        (wrong
          ? bus().identify(...sdtr(25))
          : bus()
              .identify(...sdtr(25))
              .phase("MSG-IN", 7)
        ).command(),
    ],
    ["of another kind", answering(sdtr(25), sdtr(25), wdtr(0))],
    ["a target's PPR", answering([], sdtr(25), ppr(25, 0))],
  ],
  "negotiation-terms": [
    ["faster", answering(sdtr(25), sdtr(26), sdtr(24))],
    ["a larger offset", answering(sdtr(25, 8), sdtr(25, 7), sdtr(25, 9))],
    ["wider", answering(wdtr(0), wdtr(0), wdtr(1))],
    ["32 bits", answering(wdtr(2), wdtr(1), wdtr(2))],
    ["an option more", answering(ppr(9, 2), ppr(9, 2), ppr(9, 3))],
    ["narrow DT", answering(ppr(10, 2), ppr(10, 0, 8, 0), ppr(10, 2, 8, 0))],
    ["units without DT", answering(ppr(10, 3), ppr(10, 2), ppr(10, 1))],
    ["Fast-80 on one edge", answering(sdtr(9), sdtr(10), sdtr(9))],
    [
      "from the initiator",
      (wrong) =>
        bus()
          .identify()
          .phase("MSG-IN", 1, 3, 1, 25, 8 | RAISE)
          .phase("MSG-OUT", ...sdtr(25, wrong ? 9 : 8))
          .command(),
      ["*negotiation-terms"],
    ],
  ],
  "transfer-mode": [
    [
      "DT unagreed",
      (wrong) =>
        bus()
          .agree(...ppr(10, wrong ? 0 : 2))
          .command()
          .enter("DT-OUT")
          .on(T, REQ),
    ],
    [
      "ST under DT",
      (wrong) =>
        bus()
          .agree(...ppr(10, wrong ? 2 : 0))
          .command()
          .enter("DATA-OUT")
          .on(T, REQ),
    ],
    [
      "COMMAND under units",
      (wrong) =>
        inUnits()
          .enter(wrong ? "COMMAND" : "DT-OUT")
          .on(T, REQ),
    ],
  ],

  "pcrc-setup": inDtBands((band, by) => group(inDt(band, "DT-OUT"), band, GROUP, { flagSetup: band.flagSetup - by })),
  "pcrc-hold": inDtBands((band, by) => group(inDt(band), band, GROUP, { flagHold: band.flagHold - by })),
  "pcrc-assertion": inDtBands((band, by) =>
    group(inDt(band), band, sealed([1, 2]), { flagFrom: 1, flagGap: band.flagPulse - band.pulse - by }),
  ),
  "group-format": [
    ["no pCRC", (wrong) => group(inDt(FAST_80), FAST_80, GROUP.slice(0, wrong ? 4 : 6)).enter("STATUS")],
    [
      "no pad",
      (wrong) => {
        const b = inDt(FAST_80);
        if (!wrong) return group(b, FAST_80, sealed([1, 2]), { flagFrom: 1 });
        return b
          .on(T, REQ)
          .on(I, ACK)
          .wait(100)
          .on(T, DBP)
          .wait(100)
          .off(T, REQ)
          .off(I, ACK)
          .wait(100)
          .on(T, REQ)
          .on(I, ACK)
          .wait(100)
          .off(T, DBP)
          .wait(100)
          .off(T, REQ)
          .off(I, ACK);
      },
    ],
  ],
  "group-overlap": [
    [
      "two pCRCs on their way",
      (wrong) => {
        const b = inDt(FAST_80, "DT-OUT");
        const pulse = (driver, line) => b.wait(100).on(driver, line).wait(100).off(driver, line).wait(100);
        b.on(T, DBP);
        pulse(T, REQ).off(T, DBP);
        if (!wrong) pulse(I, ACK);
        return pulse(T, REQ).on(T, DBP).wait(100).on(T, REQ);
      },
    ],
  ],
  crc: [
    ["a group from the target", (wrong) => group(inDt(FAST_80), FAST_80, sealed([1, 2, 3, 4, 5, 6, 7, 8], +wrong))],
    [
      "a group from the initiator",
      (wrong) => group(inDt(FAST_80, "DT-OUT"), FAST_80, sealed([1, 2, 3, 4, 5, 6, 7, 8], +wrong)),
      ["*crc"],
    ],
    ["an L_Q from the target", (wrong) => send(commanded(), "DT-IN", lq(8, 0, 0, +wrong))],
    [
      "the first of two intervals",
      (wrong) =>
        send(
          commanded(),
          "DT-IN",
          lq(4, 9, 6),
          [...sealed([1, 2, 3, 4, 5, 6], +wrong), ...sealed([7, 8, 9])],
          lq(8, 0),
        ).leave(),
    ],
  ],

  "unit-format": [
    ["a target's command", (wrong) => send(commanded(), "DT-IN", lq(wrong ? 1 : 4, 20))],
    ["empty data", (wrong) => send(commanded(), "DT-IN", lq(4, wrong ? 0 : 1))],
    ["an odd interval", (wrong) => send(commanded(), "DT-IN", lq(4, 8, wrong ? 3 : 4))],
    ["a short command", (wrong) => send(inUnits(), "DT-OUT", lq(1, wrong ? 16 : 20)), ["*unit-format"]],
    ["CHECK CONDITION without sense", (wrong) => status(commanded(), statusUnit(0, wrong ? 2 : 8, 0))],
    ["GOOD spelt out", (wrong) => status(commanded(), wrong ? statusUnit(0, 0, 0) : statusUnit(1, 0, 0, 4))],
    ["odd sense", (wrong) => status(commanded(), statusUnit(2, 2, wrong ? 17 : 18))],
    ["a wrong length", (wrong) => status(commanded(), wrong ? [...CHECK, 0, 0] : CHECK)],
  ],
  "unit-sequence": [
    ["status before any command", (wrong) => send(wrong ? inUnits() : commanded(), "DT-IN", lq(8, 0))],
    [
      "a command after the last",
      (wrong) => send(inUnits(), "DT-OUT", lq(wrong ? 1 : 2, 20), sealed(COMMAND_UNIT), lq(1, 20)),
    ],
    ["a unit cut short", (wrong) => send(commanded(), "DT-IN", lq(4, 8), GROUP.slice(0, wrong ? 4 : 6)).leave()],
    ["a unit left out", (wrong) => send(commanded(), "DT-IN", lq(8, wrong ? 16 : 0)).leave()],
    [
      "status in the wrong direction",
      (wrong) =>
        send(commanded(), "DT-IN", lq(wrong ? 8 : 4, 16))
          .enter("DT-OUT")
          .on(T, REQ),
    ],
    [
      "P_CRCA without flow control",
      (wrong) =>
        send(commanded(wrong ? 3 : 0x13), "DT-IN", lq(5, 8))
          .enter("DT-OUT")
          .clock(GROUP, { ...FAST_80, flagFrom: 4, flagGap: 100 }),
    ],
  ],
  "unit-overlap": [
    [
      "data close behind its L_Q",
      (wrong) =>
        commanded()
          .enter("DT-IN")
          .clock([...lq(4, 8), ...GROUP], { ...FAST_80, lag: wrong ? 14 : 5 }),
    ],
    [
      "two units that are no stream",
      (wrong) =>
        send(commanded(), "DT-IN", lq(wrong ? 4 : 5, 20)).clock([...lq(8, 0), ...lq(8, 0)], { ...FAST_80, lag: 40 }),
    ],
  ],
  "unit-error": [
    [
      "after a bad L_Q",
      (wrong) => (wrong ? send(send(inUnits(), "DT-OUT", lq(1, 20, 0, 1)), "DT-IN", lq(8, 0)) : commanded()),
      ["*crc", "unit-error"],
    ],
    [
      "after a bad command",
      (wrong) => send(inUnits(), "DT-OUT", lq(2, 20), sealed(COMMAND_UNIT, +wrong), lq(1, 20)),
      ["*crc", "unit-error"],
    ],
  ],

  "scam-selection": [
    ["too short", (wrong) => inScam(wrong ? 1e6 - 1 : 1e6)],
    ["with an ID", (wrong) => bus().call(MSG | (wrong ? 0x80 : 0))],
  ],
  "scam-handshake": [
    [
      "DB6 before DB7 has gone",
      (wrong) =>
        inScam()
          .put(T, 0x80, 0x20)
          .put(I, wrong ? 0 : 0x80, 0x20)
          .on(T, 0x40),
    ],
    [
      "a quintet changes",
      (wrong) =>
        inScam()
          .put(T, 0x80, 0x21)
          .put(I, wrong ? 0x80 : 0, 0x20)
          .off(T, 1),
    ],
  ],
  "scam-quintet": [["a target ends the stage", (wrong) => inScam().put(T, 0x80, 0x20 | (wrong ? 0x10 : 0x02))]],
};

function wideByte() {
  return bus()
    .agree(...wdtr(1))
    .command()
    .enter("DATA-IN")
    .handshake(1, { wide: true });
}

function burst(b: Bench, duration: number) {
  b.monitor.burst(b.time, b.time + duration, new Uint8Array(10));
  return b.wait(duration);
}
