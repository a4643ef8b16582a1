import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import type { Keys } from "./keys.js";

export interface ChapAccount {
  readonly user: string;
  readonly secret: string;
}

const MD5 = "5";

/** One-way CHAP: the initiator proves itself to us. */
export class Chap {
  private readonly identifier = randomBytes(1);
  private readonly challenge = randomBytes(16);
  private stage: "method" | "algorithm" | "response" | "passed" = "method";

  constructor(private readonly account: ChapAccount) {}

  get passed(): boolean {
    return this.stage === "passed";
  }

  /** Takes one request of the security stage, and adds our part to `answers`. False if the initiator has failed. */
  step(keys: Keys, answers: Keys): boolean {
    switch (this.stage) {
      case "method":
        answers.set("AuthMethod", "CHAP");
        this.stage = "algorithm";
        return offers(keys, "AuthMethod", "CHAP");
      case "algorithm":
        answers.set("CHAP_A", MD5);
        answers.set("CHAP_I", String(this.identifier[0]));
        answers.set("CHAP_C", `0x${this.challenge.toString("hex")}`);
        this.stage = "response";
        return offers(keys, "CHAP_A", MD5);
      case "response":
        // A challenge of its own asks for mutual CHAP, and we have no secret to answer with.
        if (!keys.has("CHAP_C") && this.verify(keys)) this.stage = "passed";
        return this.passed;
      case "passed":
        return true;
    }
  }

  private verify(keys: Keys): boolean {
    const expected = createHash("md5")
      .update(this.identifier)
      .update(this.account.secret)
      .update(this.challenge)
      .digest();
    const text = keys.get("CHAP_R") ?? "";
    const given = Buffer.from(text.slice(2), /^0b/i.test(text) ? "base64" : "hex");
    return (
      given.length === expected.length && timingSafeEqual(given, expected) && keys.get("CHAP_N") === this.account.user
    );
  }
}

export function offers(keys: Keys, key: string, value: string): boolean {
  return keys.get(key)?.split(",").includes(value) ?? false;
}
