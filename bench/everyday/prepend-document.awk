# input: essay.txt
# Reverses lines by putting each before all the others.
NR > 8000 { exit }
{ document = $0 "\n" document }
END { printf "%s", document }
