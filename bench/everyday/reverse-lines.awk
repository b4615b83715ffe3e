# input: prose.txt
{ line[NR] = $0 }
END { while (NR) print line[NR--] }
