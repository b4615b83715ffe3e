# The count, mean and range of each numeric column of a table whose first row names the columns.
#
#     column-stats --csv table.csv
#     column-stats -F '\t' table.tsv

NR == 1 {
    columns = NF
    for (i = 1; i <= NF; i++) name[i] = $i
    next
}

{
    for (i = 1; i <= NF; i++) {
        if ($i == "" || $i != $i + 0) continue
        if (!count[i]++) low[i] = high[i] = $i + 0
        if ($i < low[i]) low[i] = $i + 0
        if ($i > high[i]) high[i] = $i + 0
        sum[i] += $i
    }
}

END {
    printf "%-16s %8s %12s %12s %12s\n", "column", "count", "mean", "min", "max"
    for (i = 1; i <= columns; i++)
        if (count[i]) printf "%-16s %8d %12g %12g %12g\n", name[i], count[i], sum[i] / count[i], low[i], high[i]
}
