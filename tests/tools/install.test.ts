// The package as a user gets it: from `npm pack`, and in a soak from a git URL on a machine without the ARM toolchain.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join, relative } from "node:path";
import { before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";
import { root } from "../../tools/steps.js";
import { Client } from "../host-sim/iscsi/client.js";
import { cdb10 } from "../support/bytes.js";
import { scratchPath, sparseFile } from "../support/cards.js";
import { needs } from "../support/packages.js";
import { startServe } from "../support/serve.js";

/** Without what `npm test` has set, so that npm acts as it does in a user's shell. */
const userEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD$|NODE_TEST)/.test(name)),
);

const runIn = (cwd, program, args, env = userEnv) =>
  execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

function newFolder(name) {
  const folder = scratchPath(name);
  mkdirSync(folder);
  return folder;
}

function packed() {
  const folder = newFolder("packed");
  runIn(root, "npm", ["pack", "--pack-destination", folder]);
  return join(folder, readdirSync(folder)[0]);
}

function repository() {
  const folder = newFolder("repository");
  cpSync(root, folder, {
    recursive: true,
    filter: (path) => !/^(\.git|node_modules|build)$/.test(relative(root, path)),
  });
  const git = (...args) => runIn(folder, "git", ["-c", "user.name=test", "-c", "user.email=test@localhost", ...args]);
  git("init");
  git("add", "--all");
  git("commit", "--no-gpg-sign", "--message", "The working tree");
  return `git+${pathToFileURL(folder)}`;
}

function withoutToolchain() {
  const folder = newFolder("bin");
  const linked = new Set();
  for (const place of userEnv.PATH.split(delimiter).filter(existsSync)) {
    for (const name of readdirSync(place)) {
      if (!name.startsWith("arm-none-eabi-") && !linked.has(name)) symlinkSync(join(place, name), join(folder, name));
      linked.add(name);
    }
  }
  return { ...userEnv, PATH: folder };
}

const TYPED_USER = `
import { type Result, simulate, Status } from "busfree";
const simulation = await simulate({ drives: [{ id: 0, profile: "generic", blocks: 8 }] });
const result: Result = simulation.host(7).command({ target: 0, cdb: [0x25, 0, 0, 0, 0, 0, 0, 0, 0, 0] });
// @ts-expect-error A command needs a CDB.
void (() => simulation.host(7).command({ target: 0 }));
console.log(result.status === Status.Good, result.data[3]);
simulation.close();
`;

function describeInstall(title, options, sourceOf, envOf, checkFlash) {
  describe(title, options, () => {
    const home = newFolder("home");
    const bin = join(home, "node_modules/.bin/busfree");
    const busfree = (...args) => spawnSync(bin, args, { cwd: home, encoding: "utf8" });

    before(() => {
      writeFileSync(join(home, "package.json"), JSON.stringify({ private: true, type: "module" }));
      runIn(home, "npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", sourceOf()], envOf());
    });

    test("demo", () => {
      const { status, stdout } = busfree("demo");
      assert.equal(status, 0);
      assert.match(stdout, /parity/i);
    });

    test("serve", async (t) => {
      const server = await startServe([sparseFile(1 << 20)], {}, bin);
      t.after(() => server.stop());
      const client = await Client.login(server.port);
      assert.equal((await client.command(cdb10(0x28, 0, 1), { read: 512 })).data.length, 512);
    });

    test("view", () => {
      writeFileSync(join(home, "trace.bus"), "device 0 generic\ncase a name to look for\nSELECT 7 1; NO-ANSWER\n");
      assert.equal(busfree("view", "trace.bus", "--out", "trace.html").status, 0);
      // The page carries its trace gzipped, in base64.
      const [payload] = /H4sI[\w+/=]+/.exec(readFileSync(join(home, "trace.html"), "utf8"));
      assert.match(String(gunzipSync(Buffer.from(payload, "base64"))), /a name to look for/);
    });

    test("the API, with its types", () => {
      writeFileSync(join(home, "user.ts"), TYPED_USER);
      const tsc = join(root, "node_modules/typescript/bin/tsc");
      runIn(home, process.execPath, [tsc, "--strict", "--module", "nodenext", "--target", "es2022", "user.ts"]);
      assert.equal(runIn(home, process.execPath, ["user.js"]), "true 7\n");
    });

    test("flash", () =>
      checkFlash(busfree("flash", "--board", "bluescsi-v2", "--out", "out.uf2"), join(home, "out.uf2")));
  });
}

describeInstall(
  "from npm pack",
  needs("board"),
  packed,
  () => userEnv,
  ({ status }, out) => {
    assert.equal(status, 0);
    assert.ok(readFileSync(out).equals(readFileSync(join(root, "build/board/busfree-bluescsi-v2.uf2"))));
  },
);

// It builds everything once more.
if (process.env.SOAK) {
  describeInstall("from a git URL", {}, repository, withoutToolchain, ({ status, stderr }) => {
    assert.equal(status, 2);
    assert.match(stderr, /gcc-arm-none-eabi/);
  });
}
