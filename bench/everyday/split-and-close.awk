# input: sales.tsv
# Appends each record to a file, and closes it at once. Writes in the current folder.
NR > 50000 { exit }
{ file = $3 ".out"; print >> file; close(file) }
