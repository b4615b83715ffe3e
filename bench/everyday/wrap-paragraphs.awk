# peers: gawk
# input: essay.txt
# Fills paragraphs to 60 columns.
BEGIN { RS = "" }
{
    line = $1
    for (i = 2; i <= NF; i++)
        if (length(line) + length($i) >= 60) { print line; line = $i }
        else line = line " " $i
    print line "\n"
}
