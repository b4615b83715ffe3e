# input: genome.fa
# Regexes on an alphabet of four letters, where every byte may start a match.
/^>/ { next }
/TATA[AT]A[AT]/ { boxes++ }
/GG[ACGT][ACGT]CC/ || /A[CG]..T[AT]G/ { sites++ }
{ strong += gsub(/[GC]/, "") }
END { print boxes, sites, strong }
