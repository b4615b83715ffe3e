# peers: gawk
# compile: -M
# input: ids.txt
# order: any
{ bytes[$2] += $3; shard[$1 % 64]++ }
END {
    for (owner in bytes) print owner, bytes[owner]
    for (number in shard) print number, shard[number]
}
