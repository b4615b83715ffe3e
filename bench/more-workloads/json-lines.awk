# input: sales.tsv
# Turns the open orders into JSON objects, one a line.
function quote(s) {
    gsub(/["\\]/, "\\\\&", s)
    return "\"" s "\""
}
function value(s) {
    return s ~ /^-?[0-9]+(\.[0-9]+)?$/ ? s : quote(s)
}
BEGIN {
    FS = "\t"
    columns = split("id date region customer product units price discount status score", name, " ")
}
$9 == "open" {
    object = "{"
    for (i = 1; i <= columns; i++)
        object = object (i > 1 ? ", " : "") "\"" name[i] "\": " value($i)
    print object "}"
}
