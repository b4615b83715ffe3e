# input: sales.tsv
# options: -v key=3 -v column=7 -v low=100 -v high=800 -v width=50 -v since=2025-03-01 -v skip=void
# order: any
# A histogram of one column for each value of another, all chosen on the command line.
BEGIN { FS = "\t" }
$2 >= since && $9 != skip && $column >= low && $column < high {
    bin = int(($column - low) / width)
    count[$key, bin]++
    keys[$key]
}
END {
    for (k in keys)
        for (bin = 0; low + bin * width < high; bin++)
            print k, low + bin * width, count[k, bin] + 0
}
