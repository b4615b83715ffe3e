// Calls the module that is named on the command line, and fails unless it gives the right answers.
const assert = require("node:assert");
const fs = require("node:fs");

const { put, run, take } = new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync(process.argv[2]))).exports;

function awk(input) {
    Buffer.from(input).forEach((byte) => put(byte));
    run();
    const bytes = [];
    for (let byte; (byte = take()) >= 0; ) bytes.push(byte);
    return Buffer.from(bytes).toString();
}

assert.equal(awk("pear 2\nfig 1.5\npear 3\n"), "PEAR 5.0\nFIG 1.5\n");
assert.equal(awk("date 86400\ndepth 2000\n"), "1970-01-02 0 posix\n2000\n");
assert.match(awk("depth 1000000\n"), /recursion is too deep/);
assert.match(awk("clock\n"), /does not support a clock/);
assert.match(awk("command ls\n"), /does not support commands/);
assert.match(awk("file data\n"), /cannot open "data".*not supported/);
const names = Array.from({ length: 100000 }, (_, number) => `N${number} 1.0\n`).join("");
assert.equal(awk(names), names);
console.log("the module gave the right answers");
