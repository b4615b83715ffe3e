# peers: gawk
# compile: -M
# input: ids.txt
{ total += $1; if ($1 > highest) highest = $1 }
END { print total, highest }
