// Every model of drive, under the name that users write.
import { Profile } from "../target/profile";
import { MediumType } from "../target/settings";
import { barracuda, genericDisk, Interface, modernDisk, ultrastar } from "./disk/models";

const GENERIC: Profile = genericDisk();

export const PROFILES: StaticArray<Profile> = [
  GENERIC,
  modernDisk(),
  barracuda("ST34371N", 10, Interface.Narrow),
  barracuda("ST34371ND", 10, Interface.Differential),
  barracuda("ST34371W", 10, Interface.Wide),
  barracuda("ST34371WD", 10, Interface.Wide | Interface.Differential),
  barracuda("ST34371WC", 10, Interface.Wide),
  barracuda("ST34371DC", 10, Interface.Wide | Interface.Differential),
  barracuda("ST32171N", 5, Interface.Narrow),
  barracuda("ST32171ND", 5, Interface.Differential),
  barracuda("ST32171W", 5, Interface.Wide),
  barracuda("ST32171WD", 5, Interface.Wide | Interface.Differential),
  barracuda("ST32171WC", 5, Interface.Wide),
  barracuda("ST32171DC", 5, Interface.Wide | Interface.Differential),
  ultrastar(),
];

/** The profile of an image whose settings name none. Null for a type that the firmware cannot be. */
export function defaultProfile(type: MediumType): Profile | null {
  return type == MediumType.Disk ? GENERIC : null;
}
