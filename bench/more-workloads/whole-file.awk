# input: sales.tsv
# Keeps every order, then lists them last first with each one's share of its region.
BEGIN { FS = "\t" }
{
    line[NR] = $0
    region[NR] = $3
    amount[NR] = $6 * $7
    total[$3] += amount[NR]
}
END {
    for (i = NR; i >= 1; i--)
        if (amount[i] > 10000)
            printf "%s\t%.4f%%\n", line[i], 100 * amount[i] / total[region[i]]
}
