# peers: gawk
# input: essay.txt
# Sorts lines under IGNORECASE.
BEGIN { IGNORECASE = 1 }
{ line[NR] = $0 }
END { count = asort(line); for (i = 1; i <= count; i++) print tolower(line[i]) }
