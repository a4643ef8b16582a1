// Which of the firmware's functions run from RAM, by the names that the compiler gives them: FILE/Class#method.

const HOT = [
  /^assembly\/index\/poll/,
  /^assembly\/(ports|bus|target)\//,
  /^assembly\/support\/bytes\//,
  /^assembly\/storage\/fat\/(fat-file\/FatFile#(read|write|commit|finish|record)|chain\/Chain#transfer|sector-cache\/)/,
  /^~lib\/(util\/)?memory\//,
];

/** Start-up, within the folders above. */
const COLD = [/#constructor$/, /^assembly\/ports\/rp2040\/(power-on|identify|chip\/clocks|.*-setup|sd\/card-start)\//];

/**
 * @param {string} name
 * @returns {boolean}
 */
export function isHot(name) {
  return HOT.some((pattern) => pattern.test(name)) && !COLD.some((pattern) => pattern.test(name));
}
