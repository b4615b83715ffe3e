# input: sales.tsv
{ print $1, $3; fflush() }
