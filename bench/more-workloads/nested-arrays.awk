# input: sales.tsv
# order: any
# A pivot table of regions by months, with each region's best product.
BEGIN { FS = "\t" }
$9 != "void" {
    month = substr($2, 1, 7)
    sales[$3][month]["orders"]++
    sales[$3][month]["revenue"] += $6 * $7
    units[$3][$5] += $6
}
END {
    for (region in sales) {
        best = ""
        most = 0
        for (product in units[region])
            if (units[region][product] > most || units[region][product] == most && product < best) {
                best = product
                most = units[region][product]
            }
        for (month in sales[region])
            printf "%s %s %d %.2f %s\n", region, month, sales[region][month]["orders"], sales[region][month]["revenue"], best
    }
}
