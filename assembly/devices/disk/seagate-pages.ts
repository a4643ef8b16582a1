// The Barracuda's own pages of vital product data.
import { Bytes } from "../../support/bytes";
import { Drive } from "../../target/drive";
import { PRODUCT_BYTES, REVISION_BYTES, VENDOR_BYTES, writeIdentity } from "../../target/identity";
import { Setting } from "../../target/settings";
import { VitalPage } from "../../target/vital-pages";

const enum OperatingDefinition {
  Ccs = 2,
  Scsi2,
}

const enum Jumper {
  DelayMotorStart = 0x80,
  MotorStart = 0x40,
  WriteProtect = 0x20,
  ParityEnable = 0x10,
}

const ASCII_ZERO: u32 = 0x30;
const FIRMWARE_NUMBERS_END: i32 = 20;
const DATE_CODE_END: i32 = 20;
const CACHE_SEGMENTS: u32 = 1;

/** The current definition, the default, and the one that it has. EnableSCSI2 chooses it. */
function writeOperatingDefinition(drive: Drive, out: Bytes): i32 {
  out.fill(4, 3, drive.isLegacy ? OperatingDefinition.Ccs : OperatingDefinition.Scsi2);
  return 7;
}

/** The release number ends in the revision. There is no servo code to have a number. */
function writeFirmwareNumbers(drive: Drive, out: Bytes): i32 {
  writeIdentity(drive, out, FIRMWARE_NUMBERS_END);
  out.fill(4, FIRMWARE_NUMBERS_END - 4, ASCII_ZERO);
  out.copyFrom(8, out, FIRMWARE_NUMBERS_END + VENDOR_BYTES + PRODUCT_BYTES, REVISION_BYTES);
  return FIRMWARE_NUMBERS_END;
}

function writeDateCode(_drive: Drive, out: Bytes): i32 {
  out.fill(4, DATE_CODE_END - 4, ASCII_ZERO);
  return DATE_CODE_END;
}

function writeJumperSettings(drive: Drive, out: Bytes): i32 {
  const settings = drive.settings;
  out[4] =
    (settings.on(Setting.DelayMotorStart) ? Jumper.DelayMotorStart : 0) |
    (settings.on(Setting.MotorStart) ? Jumper.MotorStart : 0) |
    (settings.on(Setting.WriteProtect) ? Jumper.WriteProtect : 0) |
    (settings.on(Setting.EnableParity) ? Jumper.ParityEnable : 0) |
    settings.get(Setting.ID);
  return 6;
}

/** A version number, a behaviour code and its version, a model number, and the most cache segments. */
function writeDeviceBehaviour(_drive: Drive, out: Bytes): i32 {
  out[24] = CACHE_SEGMENTS;
  return 25;
}

export const OPERATING_DEFINITION_PAGE = new VitalPage(0x81, writeOperatingDefinition);
export const FIRMWARE_NUMBERS_PAGE = new VitalPage(0xc0, writeFirmwareNumbers);
export const DATE_CODE_PAGE = new VitalPage(0xc1, writeDateCode);
export const JUMPER_SETTINGS_PAGE = new VitalPage(0xc2, writeJumperSettings);
export const DEVICE_BEHAVIOUR_PAGE = new VitalPage(0xc3, writeDeviceBehaviour);
