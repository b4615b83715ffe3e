# input: tickets.csv
# Picks columns by name from a file whose quoted fields hold commas and quotes.
function unquote(s) {
    if (substr(s, 1, 1) == "\"") {
        s = substr(s, 2, length(s) - 2)
        gsub(/""/, "\"", s)
    }
    return s
}
BEGIN {
    FPAT = "([^,]*)|(\"([^\"]|\"\")*\")"
    OFS = "\t"
}
NR == 1 {
    for (i = 1; i <= NF; i++) column[$i] = i
    next
}
$column["status"] != "closed" {
    hours += $column["hours"]
    print $column["id"], unquote($column["reporter"]), unquote($column["summary"])
}
END { print "hours", hours }
