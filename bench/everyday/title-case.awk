# peers: gawk
# input: essay.txt
# Changes the case of every field.
{ for (i = 1; i <= NF; i++) $i = toupper(substr($i, 1, 1)) tolower(substr($i, 2)); print }
