# peers: gawk
# A sorted loop that stops at its first key, as a priority queue.
BEGIN {
    PROCINFO["sorted_in"] = "@val_num_desc"
    for (i = 0; i < 300; i++) weight["k" i] = i * 7919 % 1009
    for (round = 0; round < 12000; round++) {
        for (key in weight) break
        total += weight[key]
        weight[key] -= 500.5
    }
    print total
}
