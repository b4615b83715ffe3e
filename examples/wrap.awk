# Fills each paragraph to a width in characters.
#
#     wrap [-v width=72] text...

BEGIN {
    RS = ""
    if (width == "") width = 72
}

{
    line = $1
    if (NR > 1) print ""
    for (i = 2; i <= NF; i++) {
        if (length(line) + 1 + length($i) <= width) {
            line = line " " $i
        } else {
            print line
            line = $i
        }
    }
    print line
}
