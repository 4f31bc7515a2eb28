// Checks the npm package in this folder against a SHA-512, and unpacks it into `browser`.
// Nothing of the package is run. Node does this because it can read Brotli.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { brotliDecompressSync } from "node:zlib";

const START = `#!/bin/sh
here=\${0%/*}
export LD_LIBRARY_PATH="$here/lib" FONTCONFIG_FILE="$here/fonts.conf"
exec "$here/chromium" "$@"
`;
// Without any font, Chromium cannot lay out text.
const FONTS = `<fontconfig>
  <dir prefix="relative">fonts</dir>
  <cachedir prefix="xdg">vgoal/font-cache</cachedir>
</fontconfig>
`;

const archive = readdirSync(".").find((name) => name.endsWith(".tgz"));
const checksum = createHash("sha512").update(readFileSync(archive)).digest("base64");
if (checksum !== process.argv[2]) {
  console.error(`${archive} does not have the pinned checksum`);
  process.exit(1);
}
execFileSync("tar", ["-xzf", archive]);

const unpacked = (name) => brotliDecompressSync(readFileSync(`package/bin/${name}.br`));
mkdirSync("browser");
for (const name of ["al2023.tar", "fonts.tar", "swiftshader.tar"]) {
  writeFileSync(name, unpacked(name));
  execFileSync("tar", ["-xf", name, "--no-same-owner", "-C", "browser"]);
}
writeFileSync("browser/chromium", unpacked("chromium"), { mode: 0o755 });
writeFileSync("browser/fonts.conf", FONTS);
writeFileSync("browser/start", START, { mode: 0o755 });
